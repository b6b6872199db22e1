import { expect, test } from '@jest/globals';
import { identityOf, parseManifest } from '#manifests';
import { Collection } from '../observing/collection.js';
import { insertionOrders, lineItems } from '../observing/listing.js';
import { World } from '../observing/world.js';
import { Task } from './task.js';
import { walkPhases } from './walk-phases.js';

const march = (lifetime_budget: number) => [
  { id: 5, start_date: '2030-03-01 00:00:00', end_date: '2030-03-31 23:59:59', lifetime_budget },
];
const order = { kind: 'InsertionOrder', advertiser_id: 11, code: 'spring' };
const item = { kind: 'LineItem', advertiser_id: 11, code: 'vip' };

/** Walks with a Xandr that does as it is told, but for the steps in `faults`. */
async function walk(inputs: object[], faults: Record<string, 'refuse' | 'ignore' | 'delay'> = {}) {
  const tasks = inputs.map((input) => {
    const manifest = parseManifest(input).manifest!;
    return new Task({ identity: identityOf(manifest), manifest, status: 'pending' } as any);
  });
  const world = new World(
    tasks.map(({ desired }) => desired),
    'apply',
  );
  world.remember(
    insertionOrders(11),
    new Collection('code', [{ id: 1, ...order, state: 'inactive', budget_intervals: march(100) }]),
  );
  world.remember(
    lineItems(11),
    new Collection('code', [
      { id: 2, ...item, state: 'active', insertion_orders: [{ id: 1 }], budget_intervals: march(100) },
    ]),
  );
  for (const task of tasks) task.replan(world);
  const taken: string[] = [];
  await walkPhases({
    world,
    tasks,
    isOutOfTime: () => false,
    afterPhase: async () => undefined,
    async take(task, { phase, effect }: any) {
      taken.push(phase);
      if (faults[phase] === 'refuse') return task.fail('refused');
      if (faults[phase] === 'delay') return task.wait('later');
      if (faults[phase] === 'ignore') return;
      const held = world.seen<Collection>(effect.listing);
      const current: any = held.withId(effect.id);
      const budget_intervals = [{ ...current.budget_intervals[0], ...effect.body.budget_intervals?.[0] }];
      held.put({ ...current, ...effect.body, budget_intervals });
    },
  });
  return { taken, holds: tasks.map(({ hold }) => hold?.reason) };
}

const cut = [
  { ...order, state: 'active', budget_intervals: march(50) },
  { ...item, budget_intervals: march(50) },
];

test('an order is cut after its line item, and activated last', async () => {
  expect(await walk(cut)).toEqual({
    taken: ['line-item', 'shrink', 'activate-order'],
    holds: [undefined, undefined],
  });
});

test('it waits for a line item that waits', async () => {
  expect(await walk(cut, { 'line-item': 'delay' })).toEqual({
    taken: ['line-item'],
    holds: ['Waiting for LineItem/11/vip.', 'later'],
  });
});

test('it does not set going an active line item that failed to change', async () => {
  const { taken, holds } = await walk(
    [
      { ...order, state: 'active' },
      { ...item, name: 'New' },
    ],
    { 'line-item': 'refuse' },
  );
  expect(taken).toEqual(['line-item']);
  expect(holds[0]).toContain('Held up by LineItem/11/vip');
});

test("a line item's budget is not raised when its order's was not", async () => {
  const raise = [order, item].map((each) => ({ ...each, budget_intervals: march(500) }));
  expect((await walk(raise, { order: 'refuse' })).taken).toEqual(['order']);
});

test('a write that Xandr accepts and ignores is sent once', async () => {
  expect(await walk([{ ...item, name: 'New' }], { 'line-item': 'ignore' })).toEqual({
    taken: ['line-item'],
    holds: [expect.stringContaining('does not show it (name)')],
  });
});
