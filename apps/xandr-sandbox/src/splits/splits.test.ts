import { afterEach, beforeEach, expect, test } from '@jest/globals';
import { createCampaign } from '../fixtures/campaign.js';
import { startSeat, stopSeats } from '../fixtures/seat.js';

let seat, item, path;
beforeEach(async () => {
  seat = await startSeat();
  ({ item } = await createCampaign(seat));
  path = `/budget-splitter/${item}/splits`;
});
afterEach(stopSeats);

const when = (field, operator, value) => ({ conditions: [{ field, operator, value }] });
const splits = (first = {}, last = {}) =>
  [
    { name: 'Phones', order: 1, allocation_percent: 66.7, ...when('device_type', 'in', ['phone']), ...first },
    { name: 'Default', order: 2, allocation_percent: 33.3, is_default: true, ...last },
  ].map((split) => ({ allocation_strategy: 'unconstrained', ...split }));

test('PUT keeps the IDs it is sent, PATCH changes one split, DELETE leaves a 404', async () => {
  const [first, last] = await seat.api('PUT', path, splits());
  expect(last).not.toHaveProperty('conditions');
  const again = await seat.api('PUT', path, splits({ id: first.id }));
  expect([again[0].id === first.id, again[1].id === last.id]).toEqual([true, false]);
  expect(await seat.api('PATCH', path, [{ ...first, bid_modifier: 2 }])).toMatchObject([
    { bid_modifier: 2 },
    {},
  ]);
  expect((await seat.api('PATCH', path, [{ ...first, allocation_percent: 50 }])).error).toMatch(/allocation/);
  await seat.api('DELETE', path);
  expect((await seat.raw('GET', path)).status).toBe(404);
});

test.each([
  [{ allocation_percent: 66 }, {}, /summed to:99.3/],
  [{ allocation_percent: null }, {}, /missing allocation_percent/],
  [{ active: false }, {}, /inactive split/],
  [{ order: 5 }, {}, /sequential/],
  [{ id: 1 }, {}, /does not belong/],
  [{ expected_value: 1 }, {}, /does not fit/],
  [{ creatives: [{ creative_id: 10 }] }, {}, /creative 10/],
  [when('segment[]', 'any', []), {}, /not allowed/],
  [when('country', 'in', 'US'), {}, /country/],
  [when('segment_group', 'and', [[{ segment_id: 5 }]]), {}, /segment 5/],
  [{}, { conditions: [] }, /"conditions" is not allowed/],
  [{}, { bid_modifier: 2 }, /one of \[1, null\]/],
])('it refuses %j with a default of %j', async (first, last, error) => {
  const reply = await seat.raw('PUT', path, splits(first, last));
  expect(reply.status).toBe(400);
  expect((await reply.json()).response.error).toMatch(error);
  expect(await seat.objects('split')).toEqual([]);
});

test('a custom model makes every write an internal server error', async () => {
  await seat.edit('line-item', item, { custom_models: [{ id: 1, type: 'expected_value' }] });
  expect((await seat.raw('PUT', path, splits())).status).toBe(500);
});
