import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { startSandbox } from '#apps/xandr-sandbox';
import { campaignSpend } from '#contracts';
import { canRunPython, spendTotals } from '../reporting/python-consumer.js';
import { eventually, useStack } from '../support/index.js';
import {
  HOUR,
  run,
  seedLiveLineItem,
  seedSplits,
  startRun,
  steadyDelay,
  untilFetched,
  untilFirstRunHasEnded,
} from './live-seat.js';

const exact = (totals) =>
  totals.map((total) =>
    Object.fromEntries(
      Object.entries(total).map(([name, value]) => [
        name,
        String(value).replace(/(\.\d*[1-9])0+$|\.0+$/, '$1'),
      ]),
    ),
  );

(canRunPython ? describe : describe.skip)('campaign.spend, added up in Python', () => {
  const delay = steadyDelay(0);
  const stack = useStack({
    services: ['auth-broker', 'campaign-sync'],
    replicas: 2,
    env: { FLIGHTLINE_SPEND_INTERVAL: '1h' },
    sandbox: { reportDelayMs: delay + 6 * 24 * HOUR },
  });
  const requests = async () =>
    (await stack.sandbox.calls()).filter(({ method, path }) => method === 'POST' && path === '/report');
  const relayed = () =>
    eventually(async () => (await stack.sql('SELECT FROM campaign_sync.outbox')).length === 0);
  const messages = () => relayed().then(() => stack.read(campaignSpend));

  async function expectTotalsOf(sandbox) {
    await relayed();
    const expected = exact(await sandbox.delivery());
    expect(expected).not.toEqual([]);
    expect(exact(await spendTotals(stack))).toEqual(expected);
  }

  beforeAll(async () => {
    await untilFirstRunHasEnded(stack);
    const { item } = await seedLiveLineItem(stack.sandbox, 'split');
    await seedSplits(stack.sandbox, item);
    await seedLiveLineItem(stack.sandbox, 'euros', {
      currency: 'EUR',
      timezone: 'Europe/Berlin',
      advertiser: 12,
    });
  });

  test("equals the sandbox's totals, and says so when Xandr has stopped adding hours", async () => {
    expect(await run(stack)).toMatchObject({
      state: 'failing',
      problem: expect.stringContaining('has added no hour'),
    });
    await expectTotalsOf(stack.sandbox);
  });

  test('a gap longer than the trailing window is filled', async () => {
    await stack.sandbox.configure({ reportDelayMs: delay + 8 * HOUR });
    expect(await run(stack)).toMatchObject({ state: 'ok', report_type: 'network_analytics' });
    await expectTotalsOf(stack.sandbox);
  });

  test('a run takes one report, and publishes nothing if nothing changed', async () => {
    const before = await messages();
    await stack.sandbox.clearCalls();
    await run(stack);
    expect(await requests()).toHaveLength(1);
    expect(await messages()).toHaveLength(before.length);
  });

  test('a restatement publishes the rows that changed or vanished, and no others', async () => {
    const before = await messages();
    await stack.sandbox.restate(48);
    await run(stack);
    await expectTotalsOf(stack.sandbox);
    const known = new Set(before.map(({ id }) => id));
    const news = (await messages()).filter(({ id }) => !known.has(id));
    expect(new Set(news.map(({ removed }) => removed))).toEqual(new Set([true, false]));
    expect(news.length).toBeLessThan(48 * 3 * 0.7);
  });

  test('when the leader is killed, the next one takes over its report', async () => {
    await stack.sandbox.configure({ reportDelayMs: delay + 4 * HOUR });
    await stack.sandbox.restate(60);
    await stack.sandbox.clearCalls();
    await stack.sandbox.configure({ reportTimeMs: 600_000 });
    await startRun(stack);
    await eventually(async () =>
      (await stack.sandbox.calls()).some(({ path, query }) => path === '/report' && 'id' in query),
    );
    await killLeader();
    await stack.sandbox.configure({ reportTimeMs: 50 });
    expect(await untilFetched(stack)).toMatchObject({ state: 'ok' });
    await expectTotalsOf(stack.sandbox);
    expect(await requests()).toHaveLength(1);
  });

  test('or fetches it anew, if the leader died in the download', async () => {
    await stack.sandbox.configure({ reportDelayMs: delay });
    await stack.sandbox.restate(30);
    await stack.sandbox.fail({ kind: 'hold_reply', path: '/report-download' });
    await startRun(stack);
    await eventually(async () => (await stack.sandbox.faults())[0].holding === 1);
    await killLeader();
    expect(await untilFetched(stack)).toMatchObject({ state: 'ok' });
    await expectTotalsOf(stack.sandbox);
    expect(await stack.sandbox.breaches()).toEqual([]);
  });

  async function killLeader() {
    const tookOverAt = (each) =>
      JSON.parse(
        each
          .logs()
          .split('\n')
          .findLast((line) => line.includes('"lease":"spend"')) ?? '{}',
      ).time ?? '';
    const [leader] = stack
      .processes('campaign-sync')
      .sort((a, b) => tookOverAt(b).localeCompare(tookOverAt(a)));
    await leader.kill();
    await leader.start();
  }

  test('repeats of old messages change nothing', async () => {
    const first = (await messages()).sort((a, b) => a.version - b.version).slice(0, 300);
    await stack.produce(
      campaignSpend,
      first.map((row) => ({ key: campaignSpend.key(row), value: campaignSpend.codec.encode(row) })),
    );
    await expectTotalsOf(stack.sandbox);
  });

  let other;
  afterAll(() => other?.stop());

  test('another seat, with the same IDs, is not read before `seat move`, and then replaces the first', async () => {
    other = await startSandbox({ deliverySeed: 2, reportDelayMs: delay + 2 * HOUR });
    await seedLiveLineItem(other, 'stranger');
    await stack.restart({ XANDR_API_URL: other.url });
    expect((await run(stack)).problem).toContain('seat move');
    await expectTotalsOf(stack.sandbox);

    for (const service of ['auth', 'campaigns']) {
      const moved = await stack.api('POST', `/v1/${service}/seat/move`, {
        api_url: other.url,
        member_id: 958,
      });
      expect(moved.status).toBe(200);
    }
    expect(await run(stack)).toMatchObject({ state: 'ok' });
    await expectTotalsOf(other);
    const { body } = await stack.api<any>('GET', '/v1/campaigns/spend?since=2020-01-01');
    expect(body.rows.map(({ code }) => code)).toEqual(['stranger']);
  });
});
