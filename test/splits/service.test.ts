import { expect, test } from '@jest/globals';
import { eventually, useStack } from '../support/index.js';
import { SeatLineItem } from './seat.js';

const stack = useStack({ services: ['auth-broker', 'splits-manager'], replicas: 2 });

const splitsOf = (bid, share = 70) => [
  {
    name: 'Phones',
    allocation_percent: share,
    bid_modifier: bid,
    conditions: [{ field: 'device_type', operator: '=', value: 'phone' }],
  },
  { name: 'Default', allocation_percent: 100 - share },
];
const isHolding = async () => (await stack.sandbox.faults()).some((fault) => fault.holding > 0);
const skipWaiting = () =>
  stack.sql('UPDATE splits_manager.line_items SET due_at = now() WHERE due_at > now()');

/** The replica that said last that it leads. */
function leader() {
  const ledAt = (replica) =>
    replica
      .logs()
      .split('\n')
      .filter((line) => line.includes('now leads'))
      .map((line) => JSON.parse(line).time)
      .at(-1) ?? '';
  return stack.processes('splits-manager').toSorted((a, b) => ledAt(b).localeCompare(ledAt(a)))[0]!;
}

test('makes the smallest write, keeps the ids, and publishes each change', async () => {
  const item = await SeatLineItem.create(stack);
  expect(await item.apply(splitsOf(1.5))).toMatchObject({ status: 'applied' });
  const ids = (await item.held()).map(({ id }) => id);
  expect(await item.apply(splitsOf(1.5))).toMatchObject({ status: 'unchanged' });
  await item.apply(splitsOf(2));
  await item.apply(splitsOf(2, 60));
  expect(await item.held()).toMatchObject([
    { id: ids[0], bid_modifier: 2, allocation_percent: 60 },
    { id: ids[1] },
  ]);
  await item.apply([]);
  expect(await item.held()).toEqual([]);
  expect(await item.writes()).toEqual(['PUT', 'PATCH', 'PUT', 'DELETE']);
  await eventually(async () =>
    expect((await item.changes()).map(({ action }) => action)).toEqual(['put', 'patch', 'put', 'delete']),
  );
  expect((await item.changes())[1]).toMatchObject({
    requested_by: 'trafficker',
    changes: [{ field: 'splits["Phones"].bid_modifier', before: '1.5', after: '2' }],
  });
});

test('a late or replayed request changes nothing, and is answered', async () => {
  const item = await SeatLineItem.create(stack);
  const [late, latest] = [item.request(splitsOf(1.1)), item.request(splitsOf(1.2))];
  await item.outcomeOf(await item.send(latest));
  await stack.sandbox.console('PATCH', item.path, [{ id: (await item.held())[0]!.id, bid_modifier: 3 }]);
  await item.send(latest);
  expect(await item.outcomeOf(await item.send(late))).toMatchObject({ status: 'superseded' });
  expect((await item.outcomesOf(latest)).map(({ status }) => status)).toEqual(['applied', 'applied']);
  expect(await item.writes()).toEqual(['PUT']);
});

test('a request that breaks a rule, or names what does not exist, fails without a write', async () => {
  const item = await SeatLineItem.create(stack);
  const failure = (text) => ({ status: 'failed', message: expect.stringContaining(text) });
  const [first, rest] = splitsOf(1);
  expect(await item.apply([first, { ...rest, allocation_percent: 5 }])).toMatchObject(
    failure('add up to 75'),
  );
  expect(
    await item.apply([{ ...first, conditions: [{ key: 'nope', value_equals: ['x'] }] }, rest]),
  ).toMatchObject(failure('targeting key "nope"'));
  expect(await item.outcomeOf(await item.send({ ...item.request([]), splits: '{' }))).toMatchObject(
    failure('not valid JSON'),
  );
  expect(await item.writes()).toEqual([]);
  expect(await item.apply([{ ...first, conditions: [{ audience: 404 }] }, rest])).toMatchObject(
    failure('segment 404 does not exist'),
  );
  expect(await item.writes()).toEqual(['PUT']);
});

test('a permanent internal server error is given up, and holds up no other line item', async () => {
  const [broken, other] = [await SeatLineItem.create(stack), await SeatLineItem.create(stack)];
  await stack.sandbox.edit('line-item', broken.id, { custom_models: [{ id: 1, type: 'expected_value' }] });
  const request = await broken.send(broken.request(splitsOf(1)));
  expect(await other.apply(splitsOf(1))).toMatchObject({ status: 'applied' });
  await eventually(async () => (await skipWaiting()) && (await broken.outcomesOf(request)).length > 0);
  expect(await broken.outcomeOf(request)).toMatchObject({
    status: 'failed',
    message: expect.stringContaining('custom model'),
  });
  expect(await broken.writes()).toHaveLength(5);
  expect(await broken.changes()).toEqual([]);
});

test('an outage that gives the same error only delays the work', async () => {
  const item = await SeatLineItem.create(stack);
  await stack.sandbox.fail({ kind: 'error_in_200', path: '/', times: 16 });
  const request = await item.send(item.request(splitsOf(1)));
  await eventually(async () => (await skipWaiting()) && (await item.outcomesOf(request)).length > 0);
  expect(await item.outcomeOf(request)).toMatchObject({ status: 'applied' });
});

test('a lost reply leads to no second write, and the change is still published', async () => {
  const item = await SeatLineItem.create(stack);
  await stack.sandbox.fail({ kind: 'drop_reply', method: 'PUT', path: item.path });
  expect(await item.apply(splitsOf(1))).toMatchObject({ status: 'applied' });
  expect(await item.writes()).toEqual(['PUT']);
  await eventually(async () => expect(await item.changes()).toHaveLength(1));
});

test('a leader that is frozen before its write does not write when it thaws', async () => {
  const item = await SeatLineItem.create(stack);
  await stack.sandbox.fail({ kind: 'hold_reply', method: 'GET', path: item.path });
  const stale = await item.send(item.request(splitsOf(1.1)));
  await eventually(isHolding);
  const frozen = leader();
  frozen.freeze();
  await stack.sandbox.clearFaults();
  await item.outcomeOf(stale);
  expect(await item.apply(splitsOf(1.2))).toMatchObject({ status: 'applied' });
  frozen.thaw();
  // A clean stop waits for whatever it had under way.
  await frozen.stop();
  await frozen.start();
  expect(await item.writes()).toEqual(['PUT', 'PATCH']);
  expect((await item.held())[0]).toMatchObject({ bid_modifier: 1.2 });
});

test('a leader killed between its write and the reply is covered by the other replica', async () => {
  const item = await SeatLineItem.create(stack);
  await stack.sandbox.fail({ kind: 'hold_reply', method: 'PUT', path: item.path });
  const request = await item.send(item.request(splitsOf(1)));
  await eventually(isHolding);
  await leader().kill();
  await stack.sandbox.clearFaults();
  expect(await item.outcomeOf(request)).toMatchObject({ status: 'applied' });
  expect(await item.writes()).toEqual(['PUT']);
  await eventually(async () =>
    expect(await item.changes()).toMatchObject([{ before: '[]', request_id: request.id }]),
  );
  expect(await stack.sandbox.breaches()).toEqual([]);
});
