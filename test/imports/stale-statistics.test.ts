import { add, at, ingestHelpers } from '../ingest/ingest-helpers.js';
import { useStack } from '../support/index.js';

const stack = useStack({ services: ['audience-ingest'] });
const { send } = ingestHelpers(stack);

async function replaceWith(users) {
  const csv = `xandr_id\n${Array.from({ length: users }, (_, index) => index + 1).join('\n')}\n`;
  const query = new URLSearchParams({ mode: 'replace', as_of: at(20).occurred_at });
  const headers = { 'content-type': 'text/csv' };
  return (await stack.api('POST', `/v1/audiences/large/imports?${query}`, csv, { headers })).body;
}

test('a user is looked up in one step, though the statistics say that every audience has one member', async () => {
  await send(add('first', 1), add('second', 2));
  await stack.sql(`ALTER TABLE audience_ingest.memberships SET (autovacuum_enabled = off);
    ANALYZE audience_ingest.memberships`);

  const startedMs = performance.now();
  expect(await replaceWith(20_000)).toMatchObject({ added: 20_000 });
  // A second snapshot of the same moment is also held against the first, user by user.
  expect(await replaceWith(40_000)).toMatchObject({ added: 20_000, unchanged: 20_000 });
  // Walking the audience for each user takes over a minute.
  expect(performance.now() - startedMs).toBeLessThan(20_000);
});
