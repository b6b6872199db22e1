import { createRequire } from 'node:module';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import './kafkajs-fixes.js';
import { readRecordBatch } from './read-record-batch.js';
import { BATCH } from './record-batch-layout.js';
import { encodeHeaders, RecordBatchWriter } from './write-record-batch.js';

const require = createRequire(import.meta.url);
const { RecordBatch } = require('kafkajs/src/protocol/recordBatch/v0');
const Record = require('kafkajs/src/protocol/recordBatch/record/v0');

const seconds = Number(process.env.FUZZ_SECONDS ?? 0);
const RUNS = seconds ? { numRuns: 1e9, interruptAfterTimeLimit: seconds * 1000 } : { numRuns: 500, seed: 3 };
const TIMEOUT_MS = (120 + seconds) * 1000;
const [FIRST_OFFSET, FIRST_TIME] = [2 ** 40, 1_800_000_000_000];
const PLACE = { topic: 't', partition: 2 };

const bytes = fc.option(fc.uint8Array({ maxLength: 200, size: 'max' }).map((array) => Buffer.from(array)));
const records = fc.array(
  fc.record({
    key: bytes,
    value: bytes,
    timestampDelta: fc.integer(),
    headers: fc.dictionary(fc.constantFrom('trace', 'é', ''), fc.string({ unit: 'grapheme' })),
  }),
  { minLength: 1 },
);

/** As kafkajs writes it, with the gaps in its offsets that compaction leaves. */
async function batchOf(written, compression = 0) {
  const encoded = written.map((record, index) => Record({ ...record, offsetDelta: index * 3 }));
  const batch = await RecordBatch({
    compression,
    firstOffset: FIRST_OFFSET,
    firstTimestamp: FIRST_TIME,
    records: encoded,
  });
  return batch.buffer;
}

async function read(batch) {
  return Array.from(await readRecordBatch(batch, PLACE), (record) => {
    const { topic, partition, offset, timestampMs, value, headers } = record;
    return { topic, partition, offset, timestampMs, value, headers };
  });
}

test(
  "kafkajs's batches are read as they were written, with any compression",
  () =>
    fc.assert(
      fc.asyncProperty(records, fc.nat(4), async (written, compression) => {
        expect(await read(await batchOf(written, compression))).toEqual(
          written.map(({ value, headers, timestampDelta }, index) => ({
            ...PLACE,
            offset: FIRST_OFFSET + index * 3,
            timestampMs: FIRST_TIME + timestampDelta,
            value,
            headers,
          })),
        );
      }),
      RUNS,
    ),
  TIMEOUT_MS,
);

test(
  'a damaged batch is refused, or read to no more records than it has bytes',
  () =>
    fc.assert(
      fc.asyncProperty(records, fc.nat(), fc.uint8Array({ maxLength: 8 }), async (written, place, damage) => {
        const batch = await batchOf(written);
        Buffer.from(damage).copy(batch, BATCH.count + (place % (batch.length - BATCH.count)));
        const outcome = await read(batch).then(
          ({ length }) => length < batch.length,
          ({ message }) => message,
        );
        expect([true, 'a record batch is damaged']).toContain(outcome);
      }),
      RUNS,
    ),
  TIMEOUT_MS,
);

test('a batch of 200,000 records is read', async () => {
  const record = { key: Buffer.alloc(0), value: Buffer.alloc(0), headers: encodeHeaders({}) };
  const writer = new RecordBatchWriter();
  for (let count = 0; count < 200_000; count++) writer.add(record);
  expect([...(await readRecordBatch(writer.finish(0), PLACE))].at(-1).offset).toBe(199_999);
});
