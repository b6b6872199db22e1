import { Analytics } from '@segment/analytics-node';
import RudderAnalytics from '@rudderstack/rudder-sdk-node';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { crmEvents } from '#contracts';
import { add, at, identify, ingestHelpers, join, xandr } from '../ingest/ingest-helpers.js';
import { eventually, useStack } from '../support/index.js';
import { declare } from './consent-rig.js';

const SECRET = 'a-write-key';
const stack = useStack({
  services: ['audience-ingest'],
  env: { FLIGHTLINE_SOURCE_A: SECRET, XANDR_MEMBER_ID: '7', FLIGHTLINE_SWEEP_INTERVAL: '300ms' },
});
const { send, membersOf, settled } = ingestHelpers(stack);

const inHours = (hours) => ({ occurred_at: new Date(Date.now() + hours * 3_600_000).toISOString() });
const trace = async (body) => (await stack.api('POST', '/v1/trace', body)).body;
async function call(...calls) {
  const { body } = await stack.api('POST', '/v1/sources/segment', calls);
  await settled();
  return body;
}

const source = (
  vendor,
) => `{kind: Source, name: ${vendor}, vendor: ${vendor}, secret_env: FLIGHTLINE_SOURCE_A, traits: [plan],
  ids: [{field: uid, type: xandr}], consent: {field: ads, opt_out: [false], opt_in: [true]}}`;
beforeAll(() =>
  declare(
    stack,
    [source('segment'), source('rudderstack'), '{kind: Audience, key: gold, where: plan == gold}'].join(
      '\n---\n',
    ),
  ),
);

describe('dates in the future', () => {
  test('a grant from a fast clock yields to any later withdrawal, also when repeated, and a true one still counts', async () => {
    const early = { action: 'opt_in', contact: 'fast', ...inHours(2) };
    await send(join('fast', 'clock', { ids: [xandr(1)] }), early);
    await send({ action: 'opt_out', contact: 'fast', ...inHours(-0.1) });
    await send(early);
    expect(await membersOf('clock')).toEqual([]);
    await send({ action: 'opt_in', contact: 'fast' });
    expect(await membersOf('clock')).toEqual(['xandr:1']);
  });

  test('so does an add, by ID or by contact', async () => {
    await send(add('ahead', 2, inHours(2)), join('quick', 'ahead', { ids: [xandr(3)], ...inHours(2) }));
    await send(
      { action: 'remove', audience: 'ahead', ids: [xandr(2)] },
      { action: 'remove', audience: 'ahead', contact: 'quick' },
    );
    expect(await membersOf('ahead')).toEqual([]);
  });

  test('an opt-out with a date that cannot be read is applied, and reported', async () => {
    await send(add('undated', 4));
    const { rejected } = await send({ action: 'opt_out', ids: [xandr(4)], occurred_at: 'yesterday' });
    expect(rejected[0].reason).toMatch(/occurred_at.*was applied/);
    expect(await membersOf('undated')).toEqual([]);
  });
});

describe('former IDs', () => {
  test('a late opt-out covers the IDs of its time and no earlier ones; an erasure covers them all', async () => {
    await send(...[10, 11, 12].map((id) => add('former', id)));
    for (const id of [10, 11, 12]) await send(identify('moved', [id], at(id * 2)));
    await send({ action: 'opt_out', contact: 'moved', ...at(23) });
    expect(await membersOf('former')).toEqual(['xandr:10']);
    await send({ action: 'erase', contact: 'moved' });
    expect(await membersOf('former')).toEqual([]);
    expect(await stack.sql("SELECT FROM audience_ingest.former_ids WHERE contact = 'moved'")).toEqual([]);
  });

  test('they are forgotten after the retention, and at once when the ID itself is erased', async () => {
    const remembered = () =>
      stack.sql("SELECT user_key FROM audience_ingest.former_ids WHERE contact = 'old'");
    await send(identify('old', [15, 16], at(1)), identify('old', [], at(2)), {
      action: 'erase',
      ids: [xandr(16)],
    });
    expect(await remembered()).toEqual([{ user_key: 'xandr:15' }]);
    await stack.sql(
      "UPDATE audience_ingest.former_ids SET dropped_at = now() - interval '181 days' WHERE contact = 'old'",
    );
    await eventually(async () => expect(await remembered()).toEqual([]));
  });
});

describe('merges', () => {
  test('IDs, traits and memberships carry over, and the old key still leads to the person', async () => {
    await send(
      identify('m-old', [20], { traits: { plan: 'gold' } }),
      identify('m-new', [21]),
      join('m-new', 'merged'),
    );
    const value = crmEvents.codec.encode({ action: 'merge', contact: 'm-new', merged: ['m-old'] });
    await stack.produce(crmEvents, [{ value }]);
    await eventually(async () => expect(await membersOf('merged')).toEqual(['xandr:20', 'xandr:21']));
    expect(await membersOf('gold')).toEqual(['xandr:20', 'xandr:21']);
    expect((await trace({ contact: 'm-old' })).contact).toMatchObject({
      contact: 'm-new',
      merged_keys: ['m-old'],
    });

    await send({ action: 'erase', contact: 'm-old' });
    expect([await membersOf('merged'), await membersOf('gold')]).toEqual([[], []]);
    for (const table of ['contacts', 'contact_users', 'contact_memberships', 'former_ids', 'consents'])
      expect(
        await stack.sql(`SELECT * FROM audience_ingest.${table} t WHERE t::text ~ '\\mm-(old|new)\\M'`),
      ).toEqual([]);
  });

  test('a merge that would make too many keys one person is a reject', async () => {
    const merges = Array.from({ length: 10 }, (_, tens) => ({
      action: 'merge',
      contact: 'null',
      merged: Array.from({ length: 100 }, (_, each) => `crowd-${tens}-${each}`),
    }));
    await send(...merges);
    expect((await stack.api('GET', '/v1/rejects?code=too_many_keys')).body.rejects).toHaveLength(1);
  });
});

describe('spellings', () => {
  const hash = 'AB12CD34'.repeat(8);
  const eid = (id) => [{ type: 'eid', source: 'id.example', id }];

  test.each([
    ['opt_out', (id) => id, (id) => id.toLowerCase()],
    ['erase', (id) => id.toLowerCase(), (id) => id],
    ['remove', (id) => id, (id) => id.toLowerCase()],
  ])('%s finds a hash in the other case', async (action, stored, named) => {
    const [id, audience] = [hash.replace('1', String(action.length)), `case-${action}`];
    await send({ action: 'add', audience, ids: eid(stored(id)) });
    expect(await membersOf(audience)).toHaveLength(1);
    await send({ action, ids: eid(named(id)), ...(action === 'remove' && { audience }) });
    expect(await membersOf(audience)).toEqual([]);
  });

  test('keys in which case matters stay apart', async () => {
    await send(join('003aB', 'apart', { ids: [xandr(30)] }), { action: 'opt_out', contact: '003Ab' });
    expect(await membersOf('apart')).toEqual(['xandr:30']);
  });

  test('an address is rejected as an ID, and can still be removed or opted out', async () => {
    const ids = [{ type: 'external', id: '+4791234567' }];
    const { rejected } = await send(
      { action: 'add', audience: 'clear', ids },
      { action: 'identify', contact: 'clear', ids: eid('wren@example.org') },
      { action: 'remove', audience: 'clear', ids },
      { action: 'opt_out', ids },
    );
    expect(rejected.map(({ reason }) => reason)).toEqual([
      expect.stringContaining('a phone number'),
      expect.stringContaining('an e-mail address'),
    ]);
  });
});

describe('sources', () => {
  test('tracking that is turned on again lifts its own refusal, and no other', async () => {
    const phone = (id, adTrackingEnabled) => ({
      type: 'track',
      userId: 'tracked',
      context: { device: { type: 'ios', id, adTrackingEnabled } },
    });
    await send(join('tracked', 'tracking', { ids: [xandr(40)] }));
    await call(phone('a', false), phone('b', true), {
      type: 'identify',
      userId: 'tracked',
      traits: { ads: true },
    });
    expect(await membersOf('tracking')).toEqual([]);
    await call(phone('a', true));
    expect(await membersOf('tracking')).toEqual(['xandr:40']);
    await send({ action: 'opt_out', contact: 'tracked' });
    await call(phone('a', true));
    expect(await membersOf('tracking')).toEqual([]);
  });

  test('a consent value that is not understood is counted and shown, and the rest of its event applies', async () => {
    const event = { type: 'identify', userId: 'unsure', traits: { ads: 'maybe', plan: 'gold', uid: 50 } };
    expect(await call(event, event)).toMatchObject({ accepted: 2, rejected: [] });
    expect(await membersOf('gold')).toContain('xandr:50');
    expect((await stack.cli(['status'])).stdout).toContain('the source segment sent "maybe" in ads, 2 times');
    expect((await stack.api('GET', '/metrics')).text).toMatch(
      /flightline_source_unplaced_consent_total\{.*source="segment"\} 2/,
    );
  });

  test("the Node SDKs of Segment and RudderStack work with a source's secret as their write key", async () => {
    const segment = new Analytics({ writeKey: SECRET, host: stack.url, path: '/v1/sources/segment' });
    segment.identify({ userId: 'sdk-1', traits: { plan: 'gold', uid: 60 } });
    await segment.closeAndFlush({ timeout: 60_000 });
    const rudder = new RudderAnalytics(SECRET, {
      dataPlaneUrl: `${stack.url}/v1/sources/rudderstack`,
      logLevel: 'error',
    });
    rudder.identify({ userId: 'sdk-2', traits: { plan: 'gold', uid: 61 } });
    await rudder.flush();
    await eventually(async () =>
      expect(await membersOf('gold')).toEqual(expect.arrayContaining(['xandr:60', 'xandr:61'])),
    );

    const headers = { authorization: `Basic ${btoa('another-key:')}` };
    expect(
      (await stack.api('POST', '/v1/sources/segment/v1/batch', { batch: [] }, { token: null, headers }))
        .status,
    ).toBe(401);
  });
});

describe('rules on time', () => {
  test('people join and leave as time passes, with no event', async () => {
    await declare(
      stack,
      '{kind: Audience, key: recent, where: seen >= now - 30d}\n---\n{kind: Audience, key: lapsed, where: seen < now - 30d}',
    );
    const turnsAt = Date.now() + 8000;
    const seen = (ms) => ({ traits: { seen: new Date(ms - 30 * 86_400_000).toISOString() } });
    await send(identify('soon', [70], seen(turnsAt)), identify('later', [71], seen(turnsAt + 86_400_000)));
    const [{ rule_changes_at }] = (await trace({ contact: 'later' })).contact.audiences;
    expect(Date.parse(rule_changes_at)).toBe(turnsAt + 86_400_000 + 1);
    await eventually(async () => expect(await membersOf('lapsed')).toEqual(['xandr:70']));
    expect(await membersOf('recent')).toEqual(['xandr:71']);
    const [{ changed_at }] = (await trace({ id: '70' })).users[0].audiences;
    expect(Date.parse(changed_at)).toBeGreaterThan(turnsAt);
  });
});

test("an audience's contacts that have no ID are counted until they get one", async () => {
  const count = async () => (await stack.api('GET', '/v1/audiences/unreached')).body.contacts_without_id;
  await send(
    join('bare-1', 'unreached'),
    join('bare-2', 'unreached'),
    join('known', 'unreached', { ids: [xandr(80)] }),
  );
  expect((await stack.cli(['status'])).stdout).toContain(
    'Contacts in unreached with no ID, whom Xandr cannot reach: 2.',
  );
  await send(identify('bare-1', [81]), { action: 'remove', contact: 'bare-2', audience: 'unreached' });
  expect(await count()).toBe(0);
  await send({ action: 'erase', ids: [xandr(80)] });
  expect(await count()).toBe(1);
});
