import { beforeAll, describe, expect, test } from '@jest/globals';
import { parse } from 'csv-parse/sync';
import { campaignSpend } from '#contracts';
import { eventually, useStack } from '../support/index.js';
import {
  dayFromNow,
  HOUR,
  run,
  seedLiveLineItem,
  seedSplits,
  SPEND,
  steadyDelay,
  untilFetched,
} from './live-seat.js';

const delay = steadyDelay(2);
const stack = useStack({
  services: ['auth-broker', 'campaign-sync'],
  env: { FLIGHTLINE_SPEND_INTERVAL: '1h' },
  sandbox: {
    reportTypes: [],
    reportDelayMs: delay,
    deliveryPace: { even: 1, silent: 0, fast: 1.6, daily: 0.5, paused: 1 },
  },
});
const ids: Record<string, { order: number; item: number }> = {};

const rows = async (query = '') => (await stack.api<any>('GET', `${SPEND}?${query}`)).body.rows;
const byCode = async (query = '') => Object.fromEntries((await rows(query)).map((row) => [row.code, row]));
const stored = () =>
  stack.sql('SELECT * FROM campaign_sync.spend_hours WHERE NOT removed ORDER BY 1, 2, 3, 4');
const requests = async () =>
  (await stack.sandbox.calls()).filter(({ method, path }) => method === 'POST' && path === '/report');
const reportsCheck = async () =>
  (await stack.api<any>('GET', '/v1/campaigns/checks')).body.findings.find(
    ({ check }) => check === 'reports',
  );
const near = (value, tolerance) => ({
  asymmetricMatch: (actual) => actual !== null && Math.abs(actual - value) <= tolerance,
});

async function gauge(name) {
  const lines = (await stack.api('GET', '/metrics')).text.matchAll(
    new RegExp(`^${name}\\{.*line_item_id="(\\d+)".* (.+)$`, 'gm'),
  );
  return Object.fromEntries(
    [...lines].map(([, id, value]) => [Object.keys(ids).find((code) => ids[code].item === +id), +value]),
  );
}

beforeAll(async () => {
  const seed = async (code, fields = {}) => (ids[code] = await seedLiveLineItem(stack.sandbox, code, fields));
  await seed('even', { name: '=cmd|"/c calc"!A1, Köln', timezone: 'America/Los_Angeles' });
  await seed('silent');
  await seed('fast', { currency: 'EUR', timezone: 'Asia/Tokyo', advertiser: 12 });
  await seed('daily', { budget: { daily_budget_imps: 24_000 } });
  await seed('paused');
  await stack.sandbox.edit('insertion-order', ids.paused.order, { state: 'inactive' });
  await seedSplits(stack.sandbox, ids.even.item);
});

test('a seat that may not run reports says so once, and is not asked for any', async () => {
  await run(stack);
  expect(await run(stack)).toMatchObject({ state: 'refused', figures_until: null });
  expect((await stack.cli(['status'])).stdout.match(/not authorized to run reports/g)).toHaveLength(1);
  expect(stack.logs().match(/not authorized to run reports/g)).toHaveLength(1);
  expect(await stack.cli(['spend'])).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('Ask Xandr'),
  });
  expect(await gauge('flightline_line_item_silent_seconds')).toEqual({});
  expect(await requests()).toEqual([]);
  expect(await reportsCheck()).toMatchObject({
    status: 'warning',
    detail: expect.stringContaining('not authorized'),
  });
});

describe('with figures', () => {
  test('the timer fetches them', async () => {
    await stack.sandbox.configure({
      reportTypes: ['network_analytics', 'monetize_creative_brand_analytics'],
    });
    await stack.sql("UPDATE campaign_sync.spend_state SET finished_at = now() - interval '1 hour'");
    await eventually(async () => (await untilFetched(stack)).state === 'ok');
    expect(await reportsCheck()).toMatchObject({ status: 'ok' });
  });

  test('each current flight has its spend, pace and projection, in its own currency', async () => {
    const flights = await byCode();
    expect(flights).toMatchObject({
      even: {
        state: 'live',
        unit: 'USD',
        budget: '2000',
        pace: near(1, 0.04),
        projected: near(2000, 80),
        elapsed: near(0.5, 0.05),
      },
      silent: { state: 'live', spent: '0', pace: 0, last_delivery_at: null },
      fast: { unit: 'EUR', currency: 'EUR', pace: near(1.6, 0.06) },
      daily: { unit: 'impressions', budget: '480000', daily_budget: '24000', pace: near(0.5, 0.02) },
      paused: { state: 'paused' },
    });
    for (const total of await stack.sandbox.delivery()) {
      const flight = (await rows(`line_item_id=${total.line_item_id}`))[0];
      expect([+flight.revenue, flight.impressions]).toEqual([+total.revenue, +total.impressions]);
    }
    expect((await byCode('by=order')).even).toMatchObject({ line_item_id: null, spent: flights.even.spent });
    expect(Object.keys(await byCode('advertiser_id=12'))).toEqual(['fast']);
  });

  test("days are those of the line item's time zone, and add up to the flight", async () => {
    const days = await rows(`by=day&line_item_id=${ids.fast.item}`);
    const inTokyo = new Map();
    for (const { hour, line_item_id, impressions } of await stored()) {
      const day = (hour as Date).toLocaleDateString('sv', { timeZone: 'Asia/Tokyo' });
      if (+line_item_id === ids.fast.item) inTokyo.set(day, (inTokyo.get(day) ?? 0) + +impressions);
    }
    expect(
      days.filter(({ impressions }) => impressions > 0).map(({ day, impressions }) => [day, impressions]),
    ).toEqual([...inTokyo]);
    expect(days[0]).toMatchObject({ day: dayFromNow(-10), expected_to_date: '100.00' });
    expect(days.at(-1).spent_to_date).toBe((await byCode()).fast.spent);
    expect(
      (await rows(`by=day&of=order&insertion_order_id=${ids.fast.order}&since=${days[3].day}`))[0],
    ).toMatchObject({ ...days[3], line_item_id: null });
  });

  test('splits show their share beside their allocation', async () => {
    expect(await rows('by=split')).toMatchObject([
      { code: 'even', split_name: 'Phones', allocation_percent: 70, delivered_percent: near(70, 7) },
      { code: 'even', split_name: 'Default', allocation_percent: 30, delivered_percent: near(30, 7) },
    ]);
  });

  test('the command prints a table with the age of the figures, and CSV without formulas', async () => {
    const [table, csv] = await Promise.all([
      stack.cli(['spend']),
      stack.cli(['spend', '--by', 'split', '--csv']),
    ]);
    expect(table.stdout).toMatch(/silent .* live +0\.00 +2,000\.00 +USD +\d\d% +0% +0\.00/);
    expect(table.stderr).toMatch(/^Figures up to .* hours ago, from Xandr's network_analytics/);
    expect(parse(csv.stdout, { columns: true, bom: true })[0]).toMatchObject({
      name: `'=cmd|"/c calc"!A1, Köln`,
      split_name: 'Phones',
    });
  });

  test('live line items have the gauges that the alerts read', async () => {
    expect(await gauge('flightline_line_item_pace_ratio')).toEqual({
      even: near(1, 0.04),
      silent: 0,
      fast: near(1.6, 0.06),
      daily: near(0.5, 0.02),
    });
    expect(await gauge('flightline_line_item_silent_seconds')).toEqual({
      even: 0,
      silent: near(10 * 86_400, 86_400),
      fast: 0,
      daily: 0,
    });
  });

  test.each([
    ['by=week', 'by'],
    ['since=2027-02-30', 'since'],
    ['line_item_id=1;2', 'line_item_id'],
    ['advertiser=11', 'advertiser'],
    ['by=order&line_item_id=1', 'insertion_order_id'],
  ])('%s is refused', async (query, named) => {
    expect(await stack.api('GET', `${SPEND}?${query}`)).toMatchObject({
      status: 400,
      text: expect.stringContaining(named),
    });
  });
});

describe('figures stand', () => {
  let before;
  beforeAll(async () => {
    before = { hours: await stored(), flights: await rows() };
    await stack.sandbox.restate();
  });

  async function expectUnchanged(state, cause) {
    expect(await run(stack)).toMatchObject({
      state,
      problem: expect.stringContaining(cause),
      report_type: 'network_analytics',
    });
    expect({ hours: await stored(), flights: await rows() }).toEqual(before);
  }

  test.each([
    ['cut_off', 'cut off'],
    ['rows_missing', 'ends after'],
    ['empty', 'is empty'],
    ['error', 'ended as error'],
  ] as const)('when a report is %s', async (reportFault, cause) => {
    await stack.sandbox.configure({ reportFault });
    await expectUnchanged('failing', cause);
    await stack.sandbox.configure({ reportFault: 'none' });
  });

  test('a report that failed was tried again for fewer days', async () => {
    const days = (await requests())
      .slice(-3)
      .map(({ body: { report } }: any) =>
        Math.ceil((Date.parse(`${report.end_date}Z`) - Date.parse(`${report.start_date}Z`)) / (24 * HOUR)),
      );
    expect(days.at(-1)).toBe(1);
    expect(days.at(-2)).toBeGreaterThan(1);
  });

  test.each([
    ['UNAUTH', 'refused'],
    ['LIMIT', 'failing'],
  ] as const)('when Xandr answers %s', async (errorId, state) => {
    await stack.sandbox.fail({
      kind: 'error_in_200',
      method: 'POST',
      path: '/report',
      errorId,
      error: 'not now',
    });
    await expectUnchanged(state, 'not now');
  });

  test('when replies are lost, and then no more reports are asked for than Xandr allows', async () => {
    await stack.sandbox.clearCalls();
    await stack.sandbox.fail({ kind: 'drop_reply', method: 'POST', path: '/report', times: 9 });
    for (let tries = 0; tries < 3; tries++) await expectUnchanged('failing', 'no reply');
    await expectUnchanged('failing', 'may still be running');
    expect(await requests()).toHaveLength(3);
    await stack.sandbox.clearFaults();
    await stack.sql("UPDATE campaign_sync.spend_requests SET requested_at = now() - interval '16 minutes'");
  });

  test('when the report type still answers, but has lost the hours that its successor has', async () => {
    await stack.sandbox.configure({ reportQuirks: ['legacy_drained'] });
    await stack.sql("UPDATE campaign_sync.spend_state SET compared_at = now() - interval '6 hours'");
    await expectUnchanged('failing', 'network_analytics seems retired');
  });

  test('on the first day after Xandr has withdrawn the report type', async () => {
    await stack.sandbox.configure({ reportTypes: ['monetize_creative_brand_analytics'] });
    await expectUnchanged('refused', 'invalid report type network_analytics');
    await stack.sandbox.configure({
      reportTypes: ['network_analytics', 'monetize_creative_brand_analytics'],
    });
  });
});

test('after a day of such trouble the successor takes over, and nothing counts twice', async () => {
  await stack.sql("UPDATE campaign_sync.spend_state SET troubled_since = now() - interval '25 hours'");
  const status = await run(stack);
  expect(status).toMatchObject({ state: 'ok', report_type: 'monetize_creative_brand_analytics' });
  expect(status.notes.join()).toContain('has no splits');
  const flights = await byCode();
  expect(+flights.even.spent).toBe(+(await stack.sandbox.delivery())[0].revenue);
  expect(flights.fast).toMatchObject({
    spent: null,
    pace: null,
    note: expect.stringContaining('more than one currency'),
  });
});

test('a setting chooses the type, and --refresh fetches older hours again with it', async () => {
  await stack.sandbox.configure({
    reportTypes: ['network_analytics', 'curator_analytics'],
    reportQuirks: ['no_row_count', 'inclusive_end'],
  });
  await stack.restart({ FLIGHTLINE_SPEND_REPORT: 'network_analytics' });
  const { code, stdout } = await stack.cli(['spend', '--refresh', '--advertiser', '12', '--json']);
  expect({ code, ...JSON.parse(stdout) }).toMatchObject({
    code: 0,
    status: { report_type: 'network_analytics' },
    rows: [{ currency: 'EUR', note: null }],
  });
});

test('left to itself, a Curate seat takes its own type', async () => {
  await stack.sandbox.configure({ reportQuirks: ['no_closed_hour'] });
  await stack.restart({ FLIGHTLINE_SPEND_REPORT: undefined });
  expect(await run(stack)).toMatchObject({ state: 'ok', report_type: 'curator_analytics' });
  await eventually(async () =>
    expect(await stack.read(campaignSpend)).toContainEqual(
      expect.objectContaining({
        report_type: 'curator_analytics',
        line_item_id: ids.even.item,
        split_id: null,
        conversions: null,
        removed: false,
      }),
    ),
  );
});
