import { eventInputOf, type CrmEventMessage } from '#contracts';
import type { Received } from '#messaging';
import type { EventBatch } from '../intake/event-batch.js';
import { arrivalOf } from '../intake/record-arrival.js';
import { inputOfRecord } from '../intake/rejects.js';
import { forEachInTurns } from '../intake/turns.js';

function checkRecord(batch: EventBatch, received: Received<CrmEventMessage>): void {
  let input: unknown;
  const read = (): unknown => {
    if (received.format === 'unreadable') throw received.fault;
    return received.format === 'json' ? received.json : (input = eventInputOf(received.message));
  };
  // An Avro event is kept as JSON, which a person can read, mend and send again.
  batch.check(arrivalOf('kafka', received.record), read, () =>
    inputOfRecord(received.record, input ? JSON.stringify(input) : received.record.value),
  );
}

/** Checks the records of `crm.events` into a batch. */
export async function checkRecords(
  batch: EventBatch,
  records: Iterable<Received<CrmEventMessage>>,
): Promise<EventBatch> {
  await forEachInTurns(records, (received) => checkRecord(batch, received));
  return batch;
}
