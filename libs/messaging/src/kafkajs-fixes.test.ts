import { createRequire } from 'node:module';
import { expect, test } from '@jest/globals';
import './kafkajs-fixes.js';
import { encodeHeaders, encodeRecordBatch } from './record-batch.js';

const require = createRequire(import.meta.url);

test('a fetch that holds a batch of 200,000 records is read', async () => {
  const record = { key: Buffer.alloc(0), value: Buffer.alloc(0), headers: encodeHeaders({}) };
  const batch = encodeRecordBatch(Array(200_000).fill(record), 0);
  const [Encoder, Decoder] = [
    require('kafkajs/src/protocol/encoder'),
    require('kafkajs/src/protocol/decoder'),
  ];
  const fetched = new Decoder(new Encoder().writeBytes(batch).writeInt32(7).buffer);

  const records = await require('kafkajs/src/protocol/requests/fetch/v4/decodeMessages')(fetched);
  expect([records.length, fetched.readInt32()]).toEqual([200_000, 7]);
});
