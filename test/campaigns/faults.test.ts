import { afterEach, expect, test } from '@jest/globals';
import { eventually, type ServiceProcess, useStack } from '../support/index.js';
import { Advertiser, apply, finished, interval, outcomes, pendingChanges, submit } from './seat.js';

const stack = useStack({
  services: ['auth-broker', 'campaign-sync'],
  replicas: 2,
  env: {
    FLIGHTLINE_LOST_WRITE_WAIT: '1s',
    FLIGHTLINE_FAILOVER_TIMEOUT: '4s',
    FLIGHTLINE_DRIFT_INTERVAL: '1h',
  },
});

afterEach(() => stack.sandbox.clearFaults());

function leader(): ServiceProcess {
  const ledAt = (replica: ServiceProcess) =>
    replica
      .logs()
      .match(/"time":"[^"]+"(?=.*this replica now leads)/g)
      ?.at(-1) ?? '';
  return stack
    .processes('campaign-sync')
    .toSorted((one, other) => ledAt(other).localeCompare(ledAt(one)))[0]!;
}

const isHolding = () =>
  eventually(async () => (await stack.sandbox.faults()).some(({ holding }) => holding > 0));

async function expectOneOfEach(ad: Advertiser) {
  expect(await ad.held('insertion-order')).toMatchObject([{ state: 'active' }]);
  expect(await ad.held('line-item')).toMatchObject([{ state: 'active' }]);
  expect(await ad.held('profile')).toHaveLength(1);
  await eventually(async () => {
    const created = (await ad.changes()).filter(({ type }) => type === 'create');
    const distinct = new Map(created.map(({ id, subject }) => [id, subject]));
    expect([...distinct.values()].sort()).toEqual(['InsertionOrder', 'LineItem', 'Profile']);
  });
}

test.each(['drop_reply', 'drop_request'] as const)(
  '%s on every create leaves exactly one of each object',
  async (kind) => {
    const ad = new Advertiser(stack);
    for (const path of ['/profile', '/insertion-order', '/line-item', '/targeting-key', '/targeting-value'])
      await stack.sandbox.fail({ kind, method: 'POST', path });
    const manifests = [
      ad.order(),
      ad.lineItem(),
      { kind: 'TargetingKey', name: kind, type: 'string', values: ['a', 'b'] },
    ];

    expect(outcomes(await apply(stack, manifests))).toEqual(['created', 'created', 'created']);

    expect((await stack.sandbox.faults()).map(({ hits }) => hits)).toEqual([1, 1, 1, 1, 1]);
    await expectOneOfEach(ad);
    expect(await pendingChanges(stack, manifests)).toEqual([]);
  },
);

test('an interval whose reply is lost is added once', async () => {
  const ad = new Advertiser(stack);
  await apply(stack, [ad.order()]);
  await stack.sandbox.fail({ kind: 'drop_reply', method: 'PUT', path: '/insertion-order' });
  const budget_intervals = [interval('03-01', '03-31', 10_000), interval('04-01', '04-30', 500)];
  expect(outcomes(await apply(stack, [ad.order({ budget_intervals })]))).toEqual(['updated']);
  expect((await ad.writes()).filter(({ body }) => JSON.stringify(body).includes('2030-04-01'))).toHaveLength(
    1,
  );
});

test('an outage delays the work and fails none of it', async () => {
  const ad = new Advertiser(stack);
  await stack.sandbox.fail({ kind: 'bad_gateway', path: '/line-item', times: 6 });
  await stack.sandbox.fail({ kind: 'throttle', method: 'POST', path: '/profile' });
  expect(outcomes(await apply(stack, [ad.order(), ad.lineItem()]))).toEqual(['created', 'created']);
  await expectOneOfEach(ad);
});

test('a leader that is killed between a create and its reply leaves the rest to the other replica', async () => {
  const ad = new Advertiser(stack);
  await stack.sandbox.fail({ kind: 'hold_reply', method: 'POST', path: '/line-item' });
  const id = await submit(stack, { manifests: [ad.order(), ad.lineItem()] });
  await isHolding();
  const killed = leader();
  await killed.kill();

  expect(outcomes(await finished(stack, id))).toEqual(['created', 'created']);
  await expectOneOfEach(ad);
  await killed.start();
});

test('a leader that thaws after a takeover writes nothing more', async () => {
  const ad = new Advertiser(stack);
  await stack.sandbox.fail({ kind: 'hold_reply', method: 'POST', path: '/profile' });
  await submit(stack, { manifests: [ad.order(), ad.lineItem({ name: 'Stale' })] });
  await isHolding();
  const frozen = leader();
  const other = stack.processes('campaign-sync').find((replica) => replica !== frozen)!;
  frozen.freeze();
  await stack.sandbox.clearFaults();
  const headers = { authorization: `Bearer ${stack.token}`, 'content-type': 'application/json' };
  const body = JSON.stringify({ manifests: [ad.order(), ad.lineItem({ name: 'Fresh' })] });
  await fetch(`${other.url}/v1/campaigns/commands`, { method: 'POST', headers, body });
  await eventually(async () => {
    expect(await ad.held('line-item')).toMatchObject([{ name: 'Fresh', state: 'active' }]);
    expect(await ad.held('insertion-order')).toMatchObject([{ state: 'active' }]);
  });
  const writes = await ad.writes();
  const logged = frozen.logs().length;

  frozen.thaw();

  await eventually(() => frozen.logs().slice(logged).includes('no longer leads'));
  expect(await ad.writes()).toEqual(writes);
  await expectOneOfEach(ad);
});
