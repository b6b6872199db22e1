import { eventInputOf, type CrmEventMessage } from '#contracts';
import type { Received } from '#messaging';
import { inputOfRecord } from '../rejects/rejects.js';
import { arrivalOf } from './arrived-event.js';
import type { EventBatch } from './event-batch.js';

/** Checks the records of `crm.events` into a batch. */
export function checkRecords(batch: EventBatch, received: Received<CrmEventMessage>[]): EventBatch {
  for (const each of received) {
    let input: unknown;
    const read = (): unknown => {
      if (each.format === 'unreadable') throw each.fault;
      return each.format === 'json' ? each.json : (input = eventInputOf(each.message));
    };
    // An Avro event is kept as JSON, which a person can read, mend and send again.
    batch.check(arrivalOf('kafka', each.record), read, () =>
      inputOfRecord(each.record, input ? JSON.stringify(input) : each.record.value),
    );
  }
  return batch;
}
