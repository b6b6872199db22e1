import { createRequire } from 'node:module';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import kafkajs from 'kafkajs';
import { packSends } from './packed-sends.js';
import { partitionOf } from './partition.js';
import { encodeHeaders } from './write-record-batch.js';

const require = createRequire(import.meta.url);
const Decoder = require('kafkajs/src/protocol/decoder');
const decodeBatch = require('kafkajs/src/protocol/recordBatch/v0/decoder');

test('keys fall into the partitions that kafkajs, like the Java client, gives them', () => {
  const partitioner = kafkajs.Partitioners.DefaultPartitioner();
  const partitionMetadata = Array.from({ length: 97 }, () => ({ leader: 1 }));
  fc.assert(
    fc.property(
      fc.uint8Array({ maxLength: 60 }).map((bytes) => Buffer.from(bytes)),
      (key) => {
        return partitionOf(key, 97) === partitioner({ topic: 't', partitionMetadata, message: { key } });
      },
    ),
    { seed: 1, numRuns: 2000 },
  );
});

test("batches stay under a broker's limit, and kafkajs reads each key's records back in order", async () => {
  const headers = encodeHeaders({ trace: 'é' });
  const sizes = [0, 63, 64, 8191, 8192, 500_000, 500_000, 500_000, 1];
  const records = ['a', 'b', ''].flatMap((key) =>
    sizes.map((size) => ({ key: Buffer.from(key), value: Buffer.alloc(size, key), headers })),
  );
  const read = [];
  for (const send of packSends(records, 2)) {
    expect(new Set(send.map(({ partition }) => partition)).size).toBe(send.length);
    for (const { value } of send) {
      expect(value.length).toBeLessThan(1_000_000);
      read.push(...(await decodeBatch(new Decoder(value))).records);
    }
  }
  for (const key of ['a', 'b', '']) {
    const own = read.filter((record) => String(record.key) === key);
    expect(own.map(({ value }) => value.length)).toEqual(sizes);
    expect(
      own.every(
        (record) =>
          String(record.headers.trace) === 'é' && record.value.equals(Buffer.alloc(record.value.length, key)),
      ),
    ).toBe(true);
  }
});
