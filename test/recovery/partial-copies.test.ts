import { describe, expect, test } from '@jest/globals';
import { add, ingestHelpers, join, xandr } from '../ingest/ingest-helpers.js';
import { eventually, useStack } from '../support/index.js';

// Copies of consent reach Kafka row by row, so a restore may find only some of a transaction's. These tests leave the
// tables as it would.

const stack = useStack({ services: ['audience-ingest'] });
const { send, membersOf } = ingestHelpers(stack);

async function repair() {
  await stack.sql('INSERT INTO audience_ingest.repair DEFAULT VALUES');
  const work = 'SELECT FROM audience_ingest.repair UNION ALL SELECT FROM audience_ingest.doubtful_pairs';
  await eventually(async () => expect(await stack.sql(work)).toEqual([]));
}

/** Stores an opt-in's own row, and nothing that followed from it. */
async function liftOptOut(eventId) {
  const lifted = await stack.sql(
    "UPDATE audience_ingest.consents SET state = 'opted_in' WHERE source_id = $1 RETURNING 1",
    [eventId],
  );
  expect(lifted).toHaveLength(1);
}

describe('merges', () => {
  test('a merge of which a restore has brought back only one side still makes one person', async () => {
    await send({ action: 'opt_in', contact: 'half-a', id: 'marks-half-a' });
    await send(join('half-b', 'halves', { ids: [xandr(91)] }), {
      action: 'merge',
      contact: 'half-b',
      merged: ['half-a'],
    });
    const unlinked = await stack.sql(
      "UPDATE audience_ingest.consents SET links = NULL WHERE statements::text LIKE '%marks-half-a%' RETURNING 1",
    );
    expect(unlinked).toHaveLength(1);
    await send(
      { action: 'opt_out', contact: 'half-a' },
      { action: 'identify', contact: 'half-b', traits: {} },
    );
    expect(await membersOf('halves')).toEqual([]);
  });

  test("a restore's repair completes such a merge, so an opt-out under the other key alone reaches the person", async () => {
    await send({ action: 'opt_in', contact: 'lone-a', id: 'marks-lone-a' });
    await send(join('lone-b', 'lone', { ids: [xandr(92)] }), {
      action: 'merge',
      contact: 'lone-b',
      merged: ['lone-a'],
    });
    await stack.sql("DELETE FROM audience_ingest.consents WHERE statements::text LIKE '%marks-lone-a%'");
    await repair();
    expect(await membersOf('lone')).toHaveLength(1);

    await send({ action: 'opt_out', contact: 'lone-a' });
    expect(await membersOf('lone')).toEqual([]);
  });
});

describe('opt-ins', () => {
  test('find an ID that was added while its hold had no name', async () => {
    await send(join('nameless', 'elsewhere', { ids: [xandr(1)] }));
    await send({ action: 'opt_out', contact: 'nameless' });
    await stack.sql("UPDATE audience_ingest.holds SET user_key = NULL WHERE user_key = 'xandr:1'");
    await send(add('found', 1));
    expect(await membersOf('found')).toEqual([]);

    await send({ action: 'opt_in', contact: 'nameless' });
    expect(await membersOf('found')).toEqual(['xandr:1']);
  });

  test('whose adds were lost are carried out by the repair, for a contact and for an ID', async () => {
    await send(join('back', 'returned', { ids: [xandr(2)] }), add('returned', 3), add('returned', 4));
    await send(
      { action: 'opt_out', contact: 'back', id: 'by-contact' },
      { action: 'opt_out', ids: [xandr(3)], id: 'by-id' },
      { action: 'opt_out', ids: [xandr(4)] },
    );
    await liftOptOut('by-contact');
    await liftOptOut('by-id');
    expect(await membersOf('returned')).toEqual([]);

    await repair();
    expect(await membersOf('returned')).toEqual(['xandr:2', 'xandr:3']);
  });

  test("whose hold was left behind do not hide the ID's own opt-out", async () => {
    await send(join('stale', 'elsewhere', { ids: [xandr(5)] }));
    await send(
      { action: 'opt_out', contact: 'stale', id: 'left-behind' },
      { action: 'opt_out', ids: [xandr(5)] },
    );
    await liftOptOut('left-behind');

    await send(add('hidden', 5), add('hidden', 6));
    expect(await membersOf('hidden')).toEqual(['xandr:6']);
  });
});
