import { describe, expect, test } from '@jest/globals';
import { segmentAdoptions } from '#contracts';
import { defineAudience } from '../audiences/delivery-steps.js';
import { eventually, useStack } from '../support/index.js';
import { add, at, identify, ingestHelpers, join, remove, xandr } from './ingest-helpers.js';

const stack = useStack({ services: ['audience-ingest'] });
const { send, changesOf, membersOf, settled } = ingestHelpers(stack);

const leave = (contact, audience, fields = {}) => ({ action: 'remove', contact, audience, ...fields });

let version = 0;
async function define(key, fields) {
  await defineAudience(stack, key, ++version, { id: `d${version}`, ...fields });
  await eventually(async () =>
    expect((await stack.api('GET', `/v1/audiences/${key}`)).body.version).toBe(version),
  );
}

describe('contacts', () => {
  test('an ID that arrives after the add joins, and a replaced ID leaves', async () => {
    await send(join('ann', 'late'));
    await send(identify('ann', [1, 2]));
    expect(await membersOf('late')).toEqual(['xandr:1', 'xandr:2']);
    await send(identify('ann', [2, 3]));
    expect(await membersOf('late')).toEqual(['xandr:2', 'xandr:3']);
    expect(await changesOf('late')).toHaveLength(4);
  });

  test('a shared tablet stays until its last member leaves, and a direct add outlasts both', async () => {
    await send(
      identify('bo', [10, 11]),
      identify('cy', [10, 12]),
      join('bo', 'home'),
      join('cy', 'home'),
      add('home', 12),
    );
    await send(leave('bo', 'home'));
    expect(await membersOf('home')).toEqual(['xandr:10', 'xandr:12']);
    await send(leave('cy', 'home'));
    expect(await membersOf('home')).toEqual(['xandr:12']);
  });

  test('IDs that come with an add belong to the contact, so a remove by contact takes them out', async () => {
    await send(join('di', 'both', { ids: [xandr(20)] }));
    expect(await membersOf('both')).toEqual(['xandr:20']);
    await send(leave('di', 'both'));
    expect(await membersOf('both')).toEqual([]);
  });

  test('an older identify does not bring back an older list', async () => {
    await send(identify('ed', [31], at(2)), join('ed', 'stale'));
    await send(identify('ed', [30], at(1)));
    expect(await membersOf('stale')).toEqual(['xandr:31']);
  });
});

describe('rules', () => {
  test('a rule reaches known contacts, follows traits, and a change sends only the difference', async () => {
    const crowd = Array.from({ length: 2500 }, (_, n) =>
      identify(`c${n}`, [1000 + n], { traits: { spend: String(n) }, ...at(1) }),
    );
    await send(...crowd);
    await define('big', { where: 'spend >= 2000' });
    expect(await membersOf('big')).toHaveLength(500);

    const preview = await stack.api('POST', '/v1/audiences/big/rule-preview', {
      where: 'spend >= 1990 AND spend < 2497',
    });
    expect(preview.body).toEqual({ join: 10, leave: 3 });
    await define('big', { where: 'spend >= 1990 AND spend < 2497' });
    expect(await changesOf('big')).toHaveLength(513);

    await send(identify('c2000', undefined, { traits: { spend: null }, ...at(3) }));
    await send(identify('c2000', undefined, { traits: { spend: 2001 }, ...at(2) }));
    expect(await membersOf('big')).not.toContain('xandr:3000');

    await define('big', { where: null });
    expect(await membersOf('big')).toEqual([]);
  });

  test('an evaluation that a crash cut short goes on from its place', async () => {
    await define('resumed', {});
    const [service] = stack.processes();
    await service.kill();
    await stack.sql(
      "UPDATE audience_ingest.audiences SET rule = 'spend < 1000', rule_cursor = 'c997' WHERE key = 'resumed'",
    );
    await service.start();
    expect(await membersOf('resumed')).toEqual(['xandr:1998', 'xandr:1999']);
  });

  test('a remove by contact outranks the rule until its trait is sent again', async () => {
    await define('gold', { where: 'tier == gold' });
    await send(identify('fay', [40], { traits: { tier: 'gold' } }));
    await send(leave('fay', 'gold'), identify('fay', undefined, { traits: { city: 'Oslo' } }));
    expect(await membersOf('gold')).toEqual([]);
    await send(identify('fay', undefined, { traits: { tier: 'gold' } }));
    expect(await membersOf('gold')).toEqual(['xandr:40']);
  });

  test('a rule reaches into a nested trait', async () => {
    await define('paris', { where: 'address.city == Paris' });
    await send(identify('guy', [41], { traits: { address: { city: 'Paris' } } }));
    expect(await membersOf('paris')).toEqual(['xandr:41']);
  });

  test('a rule with a syntax error gets no preview', async () => {
    const { status, body } = await stack.api('POST', '/v1/audiences/any/rule-preview', { where: 'a ==' });
    expect([status, body.code]).toEqual([400, 'invalid_rule']);
  });
});

describe('consent', () => {
  test('an opt-out empties every audience and holds against later adds until an opt-in', async () => {
    await send(add('one', 50), add('two', 50));
    await send({ action: 'opt_out', ids: [xandr(50)] });
    await send(add('one', 50), add('three', 50));
    await stack.api('POST', '/v1/audiences/one/resync');
    for (const audience of ['one', 'two', 'three']) expect(await membersOf(audience)).toEqual([]);
    expect((await changesOf('two')).at(-1).reason).toBe('opt_out');

    await send(remove('two', 50), { action: 'opt_in', ids: [xandr(50)] });
    expect([await membersOf('one'), await membersOf('two'), await membersOf('three')]).toEqual([
      ['xandr:50'],
      [],
      ['xandr:50'],
    ]);
  });

  test('an older opt-in, or one at the same time, does not lift an opt-out', async () => {
    await send(add('tie', 51), { action: 'opt_out', ids: [xandr(51)], ...at(2) });
    await send(
      { action: 'opt_in', ids: [xandr(51)], ...at(1) },
      { action: 'opt_in', ids: [xandr(51)], ...at(2) },
    );
    expect(await membersOf('tie')).toEqual([]);
  });

  test("a contact's opt-out covers its later IDs, those that it drops, and a shared one", async () => {
    await send(identify('gus', [60, 61]), identify('hal', [61, 63]), join('hal', 'held'), add('held', 60));
    await send({ action: 'opt_out', contact: 'gus' });
    await send(identify('gus', [62]));
    await send(add('held', 60), add('held', 62));
    expect(await membersOf('held')).toEqual(['xandr:63']);
    await send({ action: 'opt_in', contact: 'gus' });
    expect(await membersOf('held')).toEqual(['xandr:60', 'xandr:61', 'xandr:62', 'xandr:63']);
  });

  test('an erased person is in no table, and no later event stores them again', async () => {
    const [contact, id, laterId] = ['crm-ivy-5521', '7700000000000001', '7700000000000002'];
    const person = [
      identify(contact, [id], { traits: { city: 'Tromsø-5521' } }),
      join(contact, 'gone', { id: `${contact}-1` }),
      add('gone-too', id),
    ];
    await send(...person, identify('jo', [id, 71]), join('jo', 'gone'), add('gone', id, { value: -1 }));
    const mentions = async () => {
      const tables = await stack.sql("SELECT tablename FROM pg_tables WHERE schemaname = 'audience_ingest'");
      const found = [];
      for (const { tablename } of tables) {
        const text = tablename === 'rejects' ? "t::text || encode(payload, 'escape')" : 't::text';
        if (
          (
            await stack.sql(`SELECT FROM audience_ingest.${tablename} t WHERE ${text} ~ $1`, [
              '-5521|770000000000000',
            ])
          ).length > 0
        )
          found.push(tablename);
      }
      return found.sort();
    };
    expect(await mentions()).toEqual([
      'contact_memberships',
      'contact_users',
      'contacts',
      'memberships',
      'rejects',
    ]);

    await send({ action: 'erase', contact, id: `${contact}-2` });
    expect(await mentions()).toEqual([]);
    expect((await changesOf('gone-too')).at(-1)).toMatchObject({ action: 'remove', reason: 'erase' });

    await send(...person, identify(contact, [laterId]), identify('jo', [id, 71]));
    await send(add('gone', laterId), add('never', id));
    expect(await mentions()).toEqual([]);
    expect([await membersOf('gone'), await membersOf('gone-too'), await changesOf('never')]).toEqual([
      ['xandr:71'],
      [],
      [],
    ]);
  });

  test('an erasure and an opt-in in one batch forget the past and allow the future', async () => {
    await send(add('past', 80));
    await send(
      { action: 'erase', ids: [xandr(80)] },
      { action: 'opt_in', ids: [xandr(80)] },
      add('future', 80),
    );
    expect([await membersOf('past'), await membersOf('future')]).toEqual([[], ['xandr:80']]);
  });

  test("an adopted segment gets strangers' removals and opt-outs, also those from before the adoption", async () => {
    await send(remove('adopted', 90));
    expect(await changesOf('adopted')).toEqual([]);
    await stack.produce(segmentAdoptions, [
      { key: 'adopted', value: segmentAdoptions.codec.encode({ id: 'a', audience: 'adopted' }) },
    ]);
    await eventually(async () => expect(await changesOf('adopted')).toHaveLength(1));
    await send(remove('adopted', 90), remove('adopted', 91), { action: 'opt_out', ids: [xandr(92)] });
    const changes = (await changesOf('adopted')).map(({ action, user_key }) => `${action} ${user_key}`);
    expect(changes.sort()).toEqual(['remove xandr:90', 'remove xandr:91', 'remove xandr:92']);
  });

  test('the counts of members agree with the topic', async () => {
    for (const { key, members } of (await settled()).audiences)
      expect([key, members]).toEqual([key, (await membersOf(key)).length]);
  });

  test('a start with another suppression key is refused', async () => {
    const env = { ...stack.env, FLIGHTLINE_SUPPRESSION_KEY: 'not-the-key-of-the-first-start' };
    const { code, stderr } = await stack.cli(['serve', 'audience-ingest', '--port', '0'], { env });
    expect([code, stderr]).toEqual([1, expect.stringContaining('no stored opt-out would be found')]);
  });
});
