import { checkRecord, readAvroContainer, recordFromJson, type BssRecord, type ByteQueue } from '#bss';
import { Batch, type Entry, type ReadOptions } from '../batch.js';

export function entryOfRecord(row: number, record: BssRecord, options: ReadOptions): Entry {
  const uid = options.unchecked ? record.uid : checkRecord(record, options.memberId);
  return { row, uid, segments: record.segments, origin: 'record' };
}

export async function* readAvroRecords(input: ByteQueue, options: ReadOptions): AsyncGenerator<Batch, void> {
  let row = 0;
  for await (const records of readAvroContainer(input)) {
    const batch = new Batch();
    for (const json of records) {
      row++;
      batch.rows++;
      try {
        batch.entries.push(entryOfRecord(row, recordFromJson(json), options));
      } catch (error) {
        batch.reject(row, error, [JSON.stringify(json)]);
      }
    }
    yield batch;
  }
}
