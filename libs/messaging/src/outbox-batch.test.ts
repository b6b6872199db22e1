import { expect, test } from '@jest/globals';
import { rejects } from '#contracts';
import { OutboxBatch, unpackBatch } from './outbox-batch.js';

test('messages of any size and number come out as they went in', () => {
  const messages = Array.from({ length: 10_001 }, (_, index) => ({
    id: `é${index}`,
    origin: 'http',
    position: null,
    code: 'invalid_id',
    reason: '€'.repeat(index % 5000 === 0 ? 400_000 : 1),
    rejected_at: index,
  }));
  const batch = new OutboxBatch(rejects, 1);
  for (const message of messages) batch.add(message);
  const rows = batch.toRows();
  expect(rows.map((row) => row.messages)).toEqual([5000, 5000, 1]);
  const unpacked = rows.flatMap(({ payload }) => [...unpackBatch(payload)]);
  expect(unpacked.map(({ key }) => String(key))).toEqual(messages.map(({ id }) => id));
  expect(unpacked.map(({ value }) => ({ ...rejects.codec.decode(value) }))).toEqual(messages);
});
