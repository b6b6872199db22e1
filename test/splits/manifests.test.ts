import { expect, test } from '@jest/globals';
import { stringify } from 'yaml';
import { eventually, useStack } from '../support/index.js';
import { SeatLineItem } from './seat.js';

const stack = useStack();

const budget_intervals = [{ start_date: '2040-03-01', end_date: '2040-03-31', lifetime_budget: 6000 }];
const SPLITS = [
  { name: 'VIPs', allocation_percent: 33.3, bid_modifier: 1.5, conditions: [{ audience: 'vip' }] },
  {
    name: 'Apples',
    allocation_percent: 33.3,
    conditions: [
      { key: 'fruit', value_equals: ['apple'] },
      { field: 'line_item.day_frequency', operator: '<=', value: 2 },
    ],
  },
  { name: 'Default', allocation_percent: 33.4 },
];

function manifests(code, splits) {
  const common = { advertiser_id: 11, code, name: code, budget_intervals };
  const pricing = { revenue_type: 'cpm', revenue_value: 4.5, ad_types: ['banner'] };
  return stringify([
    { kind: 'Audience', key: 'vip' },
    { kind: 'TargetingKey', name: 'fruit', type: 'string', values: ['apple', 'pear'] },
    { kind: 'InsertionOrder', ...common },
    {
      kind: 'LineItem',
      ...common,
      ...pricing,
      insertion_orders: [code],
      targeting: { countries: ['US'] },
      splits,
    },
  ]);
}

const plan = (input) => stack.cli(['plan', '-', '--detailed-exitcode'], { input });
const apply = (input) => stack.cli(['apply', '-', '--yes'], { input });
const only = async (kind, matches = (_) => true): Promise<any> =>
  (await stack.sandbox.objects(kind)).find(matches);

test('splits go from a manifest to Xandr and back, and the line item goes live after them', async () => {
  const input = manifests('spring', SPLITS);
  expect(await plan(input)).toMatchObject({
    code: 2,
    stdout: expect.stringContaining('33.3% = 1,998.00 of 6,000.00'),
  });
  expect(await apply(input)).toMatchObject({ code: 0 });

  const [segment, key, lineItem] = [
    await only('segment'),
    await only('targeting-key'),
    await only('line-item'),
  ];
  const apple = await only('targeting-value', ({ name }) => name === 'apple');
  expect(await stack.sandbox.objects('split')).toMatchObject([
    { conditions: [{ value: [[{ segment_id: segment.id }]] }] },
    {
      conditions: [
        { value: [[{ key_id: key.id, value_equals: [apple.id] }]] },
        { field: `line_item[${lineItem.id}].day_frequency`, operator: '<', value: 3 },
      ],
    },
    { is_default: true },
  ]);
  const writes = (await stack.sandbox.calls()).filter(
    ({ method, path }) => method !== 'GET' && /splitter|line-item/.test(path),
  );
  expect(writes).toMatchObject([
    { body: { 'line-item': { state: 'inactive' } } },
    { path: `/budget-splitter/${lineItem.id}/splits` },
    { body: { 'line-item': { state: 'active' } } },
  ]);
  expect(await plan(input)).toMatchObject({ code: 0 });

  const { stdout: pulled } = await stack.cli(['pull', '--advertiser', '11']);
  expect(pulled).toMatch(/audience: vip[^]*key: fruit/);
  expect(await plan(pulled)).toMatchObject({ code: 0 });
});

test('no splits key leaves them alone, and an empty list deletes them after saying that it is permanent', async () => {
  await apply(manifests('summer', SPLITS));
  const { id } = await only('line-item', ({ code }) => code === 'summer');
  const held = () => only('split', ({ line_item_id }) => line_item_id === id);
  expect(await apply(manifests('summer', undefined))).toMatchObject({ code: 0 });
  expect(await held()).toBeDefined();
  expect(await apply(manifests('summer', []))).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('is permanent'),
  });
  expect(await held()).toBeUndefined();
});

test('a new line item stays inactive if its splits fail, and goes live once they are applied again', async () => {
  const state = async () => (await only('line-item', ({ code }) => code === 'autumn')).state;
  await stack.sandbox.fail({
    kind: 'error_in_200',
    method: 'PUT',
    path: '/budget-splitter',
    errorId: 'SYNTAX',
    error: 'not today',
  });
  const { code, stdout, stderr } = await apply(manifests('autumn', SPLITS));
  expect([code, stdout + stderr]).toEqual([1, expect.stringContaining('not today')]);
  expect(await state()).toBe('inactive');
  expect(await apply(manifests('autumn', SPLITS))).toMatchObject({ code: 0 });
  await eventually(async () => (await state()) === 'active');
});

test('an audience that nobody knows is waited for, and then named in the failure', async () => {
  const item = await SeatLineItem.create(stack);
  const request = await item.send(
    item.request([{ name: 'A', conditions: [{ audience: 'typo' }] }, { name: 'Default' }]),
  );
  const age = `UPDATE splits_manager.line_items SET received_at = now() - interval '1 hour', due_at = now()
               WHERE id = $1 AND outcome IS NULL AND (progress ->> 'tries')::int > 0 RETURNING id`;
  await eventually(async () => (await stack.sql(age, [item.id])).length > 0);
  expect(await item.outcomeOf(request)).toMatchObject({
    status: 'failed',
    message: expect.stringContaining('the audience "typo"'),
  });
  expect(await item.writes()).toEqual([]);
});

test('a split changed in the console shows as drift', async () => {
  const { id, line_item_id } = await only('split', ({ name }) => name === 'VIPs');
  await stack.sandbox.console('PATCH', `/budget-splitter/${line_item_id}/splits`, [{ id, bid_modifier: 3 }]);
  await eventually(async () =>
    expect((await stack.cli(['drift'])).stdout).toContain('splits["VIPs"].bid_modifier: 3'),
  );
});
