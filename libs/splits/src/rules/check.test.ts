import { describe, expect, test } from '@jest/globals';
import { checkSplits, checkSplitsOfExisting, splitsSchema } from '../index.js';

const CPM = { revenue_type: 'cpm', creatives: [{ id: 7 }] };
const where = (field, operator, value) => ({ field, operator, value });
const split = (name, fields = {}) => ({ name, conditions: [{ audience: name.slice(0, 5) }], ...fields });
const remainder = (fields = {}) => ({ name: 'Default', ...fields });
const pair = (first = {}, last = {}) => [split('A', first), remainder(last)];
const trio = (first = {}, second = {}, last = {}) => [split('A', first), split('B', second), remainder(last)];
const share = (allocation_percent) => ({ allocation_percent });
const range = (count) => Array.from({ length: count }, (_, n) => n + 1);
const many = (count) => [...range(count - 1).map((n) => split(`S${n}`)), remainder()];

function found(splits, lineItem = {}) {
  return checkSplits(splitsSchema.parse(splits), { ...CPM, ...lineItem }).map(
    ({ severity, rule }) => `${severity} ${rule}`,
  );
}

describe('the set', () => {
  test.each([
    ['an empty list, which deletes', []],
    ['100 splits', many(100)],
    ['33.3 + 33.3 + 33.4', trio(share(33.3), share(33.3), share(33.4))],
    ['shares whose doubles do not add up', trio(share(0.1), share(64.1), share(35.8))],
    ['orders from 4', trio({ order: 4 }, { order: 5 }, { order: 6 })],
    ['orders out of list order', trio({ order: 1 }, { order: 0 }, { order: 2 })],
    ['one order, from which the rest follow', trio({}, { order: 8 })],
    ['an inactive split', trio({ active: false, bid_modifier: 0, ...share(0) }, share(100), share(0))],
    ['an inactive split that names no share', trio({ active: false }, share(60), share(40))],
    ['namesakes with ids', trio({ id: 1 }, { id: 2, name: 'A' })],
    ['a creative in any form', pair({ creatives: [7, { id: 7 }, { creative_id: 7 }] })],
  ])('accepts %s', (_, splits) => expect(found(splits)).toEqual([]));

  test.each([
    ['error split-count', [split('A')].map((each) => ({ ...each, name: 'Default', conditions: [] }))],
    ['error split-count', many(101)],
    ['error split-name', [split('x'.repeat(256)), remainder()]],
    ['error split-duplicate', trio({}, { name: 'A' })],
    ['error split-duplicate', trio({ id: 5 }, { id: 5 })],
    ['error split-order', trio({ order: 1 }, { order: 1 }, { order: 2 })],
    ['error split-order', trio({ order: 1 }, { order: 2 }, { order: 4 })],
    ['error split-allocation-missing', pair(share(100))],
    ['error split-allocation-sum', trio(share(33.3), share(33.3), share(33.3))],
    ['error split-test-groups', trio({ user_test_group_percent: 60 }, { user_test_group_percent: 41 })],
    ['error split-inactive', trio({ active: false, ...share(10) }, share(50), share(40))],
    ['error split-inactive', trio({ active: false, bid_modifier: 1.5 })],
    ['error split-only-default-active', pair({ active: false })],
    ['error split-default-missing', [split('A'), split('B')]],
    ['error split-default-twice', [split('A'), { name: 'default' }, remainder()]],
    ['error split-default-last', [remainder(), split('A')]],
    ['error split-default-name', pair({}, { name: 'Rest', is_default: true })],
    ['error split-default-name', pair({ name: 'default', is_default: false })],
    ['error split-default-conditions', pair({}, { conditions: [{ audience: 'x' }] })],
    ['error split-default-capped', pair({}, { allocation_strategy: 'constrained' })],
    ['error split-default-bid', pair({}, { bid_modifier: 2 })],
    ['error split-default-inactive', pair(share(100), { active: false, ...share(0) })],
    ['warning split-default-inactive', pair({}, { active: false })],
    ['warning split-default-creatives', pair({}, { creatives: [7] })],
    ['error split-both-prices', pair({ bid_modifier: 2, expected_value: 2 })],
    ['error split-creative', pair({ creatives: [8] })],
  ])('reports %s (case %#)', (finding, splits) => expect(found(splits)).toEqual([finding]));

  test('names the split, the place and the cure, for all faults at once', () => {
    expect(
      checkSplits(trio(share(33.3), { ...share(33.3), creatives: [8] }, share(33.3)), CPM),
    ).toMatchObject([
      { message: expect.stringContaining('99.9, not 100'), cure: expect.stringContaining('Add 0.1,') },
      { path: [1, 'creatives'], message: 'split "B": the line item does not have the creative 8' },
    ]);
  });
});

describe('against the line item', () => {
  const modified = pair({ bid_modifier: 1.5 });
  const valued = pair({ expected_value: 2 }, { expected_value: 1 });
  const wrongField = 'error split-price-field';
  test.each([
    [{ goal_type: 'none' }, modified, []],
    [{}, valued, [wrongField, wrongField]],
    [{ goal_type: 'cpc' }, modified, [wrongField]],
    [{ auction_event: { kpi_auction_event_type: 'view' } }, modified, [wrongField]],
    [{ auction_event: { revenue_auction_event_type: 'click' } }, modified, [wrongField]],
    [{ revenue_type: 'vcpm' }, valued, []],
    [{ revenue_type: 'cost_plus_cpm' }, modified, [wrongField, 'error split-price-missing']],
    [{ revenue_type: 'cost_plus_margin', goal_type: 'ctr' }, pair(), []],
    [{ revenue_type: undefined }, valued, []],
    [{ goal_type: 'custom' }, pair(), ['error split-custom-model']],
    [{ custom_models: [{ type: 'expected_value' }] }, pair(), ['error split-custom-model']],
    [{ custom_models: [{ type: 'cadence' }, { type: 'budget_splitter' }] }, pair(), []],
    [{ creatives: undefined }, pair({ creatives: [8] }), ['warning split-creative']],
    [{ creatives: null }, pair({ creatives: [7] }), ['error split-creative']],
    [{ creatives: range(101) }, pair({ creatives: range(101) }), ['error split-limit']],
    [{ line_item_subtype: 'gd_buying_imp' }, modified, ['warning split-guaranteed']],
    [
      { line_item_subtype: 'gd_buying_imp' },
      pair({ conditions: [where('deal_id', 'in', [1])] }),
      ['error split-guaranteed'],
    ],
  ])('case %#', (lineItem, splits, findings) => expect(found(splits, lineItem)).toEqual(findings));
});

test('of an existing line item, only a fault that Xandr may hold already is left to the plan', () => {
  const splits = pair({ bid_modifier: 2, ...share(10) }, share(10));
  const optimised = { ...CPM, goal_type: 'ctr' };
  const rules = (existing) => checkSplitsOfExisting(splits, optimised, existing).map(({ rule }) => rule);
  expect(rules(optimised)).toEqual(['split-allocation-sum']);
  expect(rules(CPM)).toEqual(['split-allocation-sum', 'split-price-field']);
});

describe('conditions', () => {
  const idFields =
    'country region city dma postal_code postal_code_list mobile_app_bundle placement publisher seller_member_id deal_id deal_list content_category inventory_url_id inventory_url_list os_family os_extended browser language device_model carrier';

  test.each([
    ...idFields.split(' ').map((field) => where(field, 'not_in', [12])),
    where('country', '=', 'US'),
    where('region', 'in', ['US:NY']),
    where('city', 'in', ['US:NY:New York']),
    where('postal_code', 'in', ['CA:J0K 1B0']),
    where('size', 'in', ['300x250']),
    where('domain', 'in', ['food.com', 'books']),
    where('browser', 'in', ['Chrome (all versions)']),
    where('device_type', '=', ['pc & other devices']),
    where('inventory_type', 'in', ['app']),
    where('inventory_url_list', 'not in', [5]),
    where('creative', 'in', [7]),
    where('predicted_iab_view_rate', '>=', 0.7),
    where('predicted_iab_video_view_rate', '<', 1),
    where('estimated_video_completion_rate', '=', 0),
    where('advertiser[11].day_frequency', '=<', 3),
    where('campaign[5].lifetime_frequency', '>=', 1),
    where('line_item.recency', '>', 60),
    where('segment_group', 'or', [
      [
        { segment_ID: 4, value_equals: 0 },
        { audience: 'vip', action: 'exclude' },
      ],
    ]),
    where('key_group', 'or', [[{ key_id: 1, value_equals: [2] }], [{ key: 'age', value_greater: 20 }]]),
    { key: 'fruit', value_equals: 'apple' },
  ])('accepts %j', (condition) => expect(found(pair({ conditions: [condition] }))).toEqual([]));

  test.each([
    ['error split-condition-field', where('contry', 'in', ['US']), 'Did you mean country?'],
    ['error split-condition-field', where('campaign.recency', '>', 1), 'campaign[ID]'],
    ['error split-condition-form', { ...where('dma', 'in', [1]), audience: 'vip' }, '{audience}'],
    ['error split-condition-operator', where('country', '>', ['US']), 'in, not_in, ='],
    ['error split-condition-operator', where('deal_list', '=', [1]), 'in, not_in.'],
    ['error split-condition-operator', where('creative', 'not_in', [7]), 'one of in.'],
    ['error split-condition-operator', where('segment_group', 'in', []), 'and, or'],
    ['error split-condition-value', where('country', 'in', ['USA']), 'such as US'],
    ['error split-condition-value', where('country', 'in', []), 'such as US'],
    ['error split-condition-value', where('country', '=', ['US', 'CA']), 'Use "in"'],
    ['error split-condition-value', where('dma', 'in', ['Chicago']), 'ids'],
    ['error split-condition-value', where('device_type', 'in', ['desktop']), 'pc & other devices'],
    ['error split-condition-value', where('inventory_url_list', 'all', [1, 2]), 'single list'],
    ['error split-condition-value', where('predicted_iab_view_rate', '>', 70), '70% is 0.7'],
    ['error split-condition-value', where('line_item.recency', '>', 1.5), 'whole number'],
    ['error split-condition-value', where('segment_group', 'and', [{ audience: 'vip' }]), 'list of lists'],
    ['error split-group-member', where('segment_group', 'and', [[{ segment: 1 }]]), 'segment_id'],
    ['error split-group-member', { audience: 'vip', start_minutes: 9, expire_minutes: 3 }, 'expire_minutes'],
    ['error split-condition-value', where('line_item.recency', '>=', 0), 'at least 0'],
    ['error split-group-member', { key: 'fruit' }, 'value_equals'],
    ['error split-group-member', where('key_group', 'or', [[{ key_id: 1, value_equals: ['a'] }]]), 'ids'],
    ['error split-creative', where('creative', 'in', [8]), 'creatives'],
    ['error split-limit', where('dma', 'in', range(201)), 'several splits'],
    [
      'error split-limit',
      where(
        'segment_group',
        'or',
        range(101).map((id) => [{ segment_id: id }]),
      ),
      'several',
    ],
    ['warning split-frequency-equals', where('line_item[4].day_frequency', '=', 5), '< or >'],
    ['warning split-segment-range', { audience: 'vip', value_less: 5 }, 'value_equals'],
    ['warning split-withdrawn-segment', { field: 'segment[5]', operator: 'absent' }, '"action":"exclude"'],
    ['error split-withdrawn-segment', where('segment[5]', '>', 3), '[[{segment_id: 5, action: include}]]'],
    ['error split-withdrawn-segment', { field: 'segment[5,6]', operator: 'present' }, 'segment_id: 6'],
    [
      'error split-withdrawn-segment',
      where('segment[]', 'any', [{ id: 5, conditions: [where('value', '>', 3)] }]),
      'segment_id: 5',
    ],
    [
      'error split-withdrawn-segment',
      where('segment[]', 'not_any', [{ id: 5, conditions: [where('age', '>', 3)] }]),
      'segment_group',
    ],
  ])('reports %s (case %#)', (finding, condition, cure) => {
    const splits = pair({ conditions: [condition] });
    expect(found(splits)).toEqual([finding]);
    expect(checkSplits(splits, CPM)[0]).toMatchObject({
      cure: expect.stringContaining(cure),
      message: expect.stringContaining('split "A"'),
    });
  });
});
