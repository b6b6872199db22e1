import { existsSync, readFileSync } from 'node:fs';
import { afterEach, beforeEach, expect, test } from '@jest/globals';
import { createCampaign, MARCH } from '../fixtures/campaign.js';
import { startSeat, stopSeats } from '../fixtures/seat.js';

let seat, ids;
beforeEach(async () => {
  seat = await startSeat();
  const { order, profile, item } = await createCampaign(seat);
  ids = { 'insertion-order': order, profile, 'line-item': item };
});
afterEach(stopSeats);

const put = (kind, fields) =>
  seat.api('PUT', `/${kind}?id=${ids[kind]}&advertiser_id=11`, { [kind]: fields });
const intervalId = async (kind) => (await seat.objects(kind))[0].budget_intervals[0].id;
const APRIL = { start_date: '2099-04-01 00:00:00', end_date: '2099-04-30 23:59:59' };
const kv = (exp) => ({
  key_value_targets: { kv_expression: { header: { an_version: '1.0', client_version: '1.0' }, exp } },
});
const apple = { typ: 'eq', key: 'fruit', vtp: 'str', vst: 'apple' };
const nested = (depth) => (depth ? { typ: 'not', sbe: [{ exp: nested(depth - 1) }] } : apple);

test('replies add defaults, grow references and turn empty lists into null', async () => {
  const reply = await seat.api('GET', '/line-item?code=VIP&advertiser_id=11&show_alerts=true');
  expect(reply['line-item']).toMatchObject({
    state: 'active',
    goal_type: 'none',
    priority: '5',
    labels: null,
    insertion_orders: [{ code: 'spring' }],
    budget_intervals: [{ object_type: 'campaign_group', timezone: 'EST5EDT' }],
    alerts: { pauses: [{ id: 2 }] },
  });
  expect((await seat.objects('profile'))[0]).toMatchObject({
    region_action: 'exclude',
    country_targets: [{ code: 'US' }],
  });
  expect((await seat.api('GET', '/line-item?advertiser_id=12'))['line-items']).toEqual([]);
});

test('intervals merge by ID, and other arrays are replaced', async () => {
  const march = await intervalId('insertion-order');
  const added = await put('insertion-order', { budget_intervals: [{ ...APRIL, lifetime_budget: 5 }] });
  const april = added['insertion-order'].budget_intervals[1].id;
  const edits = [
    { id: march, lifetime_budget: 900 },
    { id: april, start_date: null, end_date: null },
  ];
  const { budget_intervals } = (await put('insertion-order', { budget_intervals: edits }))['insertion-order'];
  expect(budget_intervals).toMatchObject([{ id: march, ...MARCH, lifetime_budget: 900 }]);
  expect((await put('line-item', { creatives: [{ id: 10 }] }))['line-item'].creatives).toMatchObject([
    { id: 10 },
  ]);
});

test.each([
  ['line-item', { lifetime_budget: 1001 }, /exceeds/],
  ['line-item', { end_date: APRIL.end_date }, /within one budget interval/],
  ['line-item', { lifetime_budget_imps: 5 }, /budget_type revenue/],
  ['line-item', { end_date: '2099-03-30 12:00:00' }, /:59:59/],
  ['line-item', { start_date: '2099-02-30 00:00:00' }, /format/],
  ['line-item', { lifetime_pacing: true, daily_budget: 5 }, /daily_budget/],
  ['insertion-order', { lifetime_budget: 599 }, /exceeds/],
  ['insertion-order', { end_date: '2099-03-30 23:59:59' }, /within one budget interval/],
  ['insertion-order', { start_date: null, end_date: null }, /seamless/],
])('an interval of the %s cannot take %j', async (kind, fields, error) => {
  expect((await put(kind, { budget_intervals: [{ id: await intervalId(kind), ...fields }] })).error).toMatch(
    error,
  );
});

test.each([
  ['line-item', { currency: 'EUR' }, /cannot be changed/],
  ['line-item', { timezone: 'Asia/Kolkata' }, /timezone/],
  ['line-item', { supply_strategies: { deal: true } }, /supply_strategies/],
  ['line-item', { budget_intervals: [MARCH] }, /overlap/],
  ['line-item', { lifetime_budget: 5 }, /together with budget_intervals/],
  ['line-item', { profile_id: null }, /country/],
  ['line-item', { valuation: { max_avg_cpm: 3 } }, /must be null/],
  ['profile', { country_action: 'exclude' }, /country/],
  ['profile', { max_day_imps: 256 }, /max_day_imps/],
  ['profile', { segment_targets: [{ id: 5 }] }, /segment 5/],
  ['profile', kv(nested(6)), /key_value_targets/],
  ['profile', kv({ ...apple, typ: 'gt' }), /key_value_targets/],
  ['profile', kv({ ...apple, vst: '*a*b*' }), /key_value_targets/],
])('the %s cannot take %j', async (kind, fields, error) => {
  const before = await seat.objects(kind);
  expect((await put(kind, fields)).error).toMatch(error);
  expect(await seat.objects(kind)).toEqual(before);
});

test('an expression of five levels reads back', async () => {
  expect((await put('profile', kv(nested(5)))).profile).toMatchObject(kv(nested(5)));
});

test('codes are unique per advertiser, and a profile serves one object', async () => {
  const create = (advertiser, fields) =>
    seat.api('POST', `/insertion-order?advertiser_id=${advertiser}`, {
      'insertion-order': { name: 'x', ...fields },
    });
  expect((await create(11, { code: 'SPRING' })).error).toMatch(/in use/);
  expect((await create(12, { code: 'SPRING' })).status).toBe('OK');
  expect((await create(11, { profile_id: ids.profile })).error).toMatch(/another object/);
});

test('an archived line item can only be read and deleted', async () => {
  await seat.edit('line-item', ids['line-item'], { is_archived: true });
  expect((await put('line-item', { name: 'x' })).error).toMatch(/archived/);
  await seat.api('DELETE', `/line-item?id=${ids['line-item']}&advertiser_id=11`);
  expect(await seat.objects('line-item')).toEqual([]);
});

test('values are added 100 at a time, all or none', async () => {
  const { id } = await seat.api('POST', '/targeting-key', {
    'targeting-key': { name: 'fruit', type: 'string' },
  });
  const add = (names) =>
    seat.api('POST', `/targeting-value?targeting_key_id=${id}`, {
      'targeting-values': names.map((name) => ({ name })),
    });
  const names = Array.from({ length: 101 }, (_, index) => `v${index}`);
  expect((await add(names)).error_id).toBe('SYNTAX');
  expect((await add(names.slice(1))).count).toBe(100);
  expect((await add(['v0', 'V1'])).error_id).toBe('INTEGRITY');
  expect(await seat.objects('targeting-value')).toHaveLength(100);
});

const samples = '../shared/xandr/samples';

(existsSync(samples) ? test : test.skip)("it takes the requests of Xandr's examples", async () => {
  const requests = (name) =>
    JSON.parse(readFileSync(`${samples}/${name}.json`, 'utf8')).exchanges.map(({ request }) => request);
  const [flexible] = requests('insertion-order-create-flexible');
  expect((await seat.api('POST', flexible.path, flexible.body)).status).toBe('OK');
  for (const { body } of requests('line-item-write-requests').slice(1))
    expect((await put('line-item', body['line-item'])).status).toBe('OK');
  const [splits] = requests('splits-put-expected-value');
  splits.body[1].conditions[0].value[0][0].segment_id = (
    await seat.api('POST', '/segment', { segment: {} })
  ).id;
  expect(await seat.api('PUT', `/budget-splitter/${ids['line-item']}/splits`, splits.body)).toMatchObject(
    splits.body,
  );
});
