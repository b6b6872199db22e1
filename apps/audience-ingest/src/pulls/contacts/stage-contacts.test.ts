import { expect, test } from '@jest/globals';
import { Batch } from '#audience-files';
import { KnownRows } from './known-rows.js';
import { stageContacts } from './stage-contacts.js';

test('other work gets its turns while one large batch is staged', async () => {
  const batch = new Batch();
  for (let number = 1; number <= 5000; number++)
    batch.fieldRows.push({ number, cells: [`c${number}`], fault: undefined });
  let [sinceTurn, longest, lines] = [0, 0, ''];
  const reader = {
    read({ cells }) {
      if (sinceTurn === 0) setImmediate(() => (sinceTurn = 0));
      longest = Math.max(longest, ++sinceTurn);
      return { contact: cells[0], values: {}, hasIds: false, optsOut: false };
    },
  };
  const transaction = {
    execute: () => undefined,
    async copyFrom(_, chunks) {
      for await (const chunk of chunks) lines += chunk;
    },
  };
  const staging = { fields: [], reader, seed: '', known: new KnownRows() };
  await stageContacts(transaction as any, [batch] as any, staging as any);
  expect(lines.trim().split('\n')).toHaveLength(5000);
  expect(longest).toBeLessThanOrEqual(100);
});
