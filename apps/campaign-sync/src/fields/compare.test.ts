import { expect, test } from '@jest/globals';
import { satisfies } from './compare.js';
import { describeChanges } from './describe.js';
import { patchFor } from './patch.js';

test.each([
  ['a number that comes back as text', 'priority', 5, '5'],
  ['a flag that comes back as a digit', 'active', true, '1'],
  ['an empty list that comes back as null', 'labels', [], null],
  ['a code in another case', 'code', 'Spring', 'spring'],
  ['no goal', 'goal_type', null, 'none'],
  [
    'unset minutes',
    'segment',
    { start_minutes: 0, expire_minutes: -1 },
    { start_minutes: null, expire_minutes: null },
  ],
  [
    'a list in another order, its references grown',
    'pixels',
    [{ id: 1 }, { id: 2 }],
    [{ id: 2, name: 'b' }, { id: '1' }],
  ],
  [
    'an object filled with defaults',
    'valuation',
    null,
    { min_margin_pct: null, no_revenue_log: false, lever: 0 },
  ],
  ['models that Xandr made', 'custom_models', [], [{ id: 4, type: 'cadence' }]],
  ['a field that Xandr derives', 'auction_event', { kpi_auction_type_id: 2 }, { kpi_auction_type_id: 1 }],
])('%s is no difference', (_, field, declared, observed) => {
  expect(satisfies(field, declared, observed)).toBe(true);
});

test.each([
  ['a budget of 0 and none', 'daily_budget', 0, null],
  ['no budget and one of 0', 'daily_budget', null, 0],
  ['false and unset', 'lifetime_pacing', false, undefined],
  ['a name in another case', 'name', 'Spring', 'spring'],
  ['texts that are equal as numbers', 'billing_code', '007', '7'],
  ['a surplus entry', 'creatives', [{ id: 1 }], [{ id: 1 }, { id: 2 }]],
  ['one entry taken twice', 'groups', [{ low: 1 }, { low: 1 }], [{ low: 1 }, { low: 2 }]],
  ['an include and an exclude', 'segments', [{ id: 1, action: 'include' }], [{ id: 1, action: 'exclude' }]],
])('%s is a difference', (_, field, declared, observed) => {
  expect(satisfies(field, declared, observed)).toBe(false);
});

test('a change is described field by field, in the terms of the manifest', () => {
  const declared = { name: 'Same', valuation: { max_avg_cpm: 4 }, creatives: [{ id: 2 }] };
  const observed = {
    name: 'Same',
    valuation: { max_avg_cpm: 3, min_avg_cpm: 1 },
    creatives: [{ id: 1, width: 300 }],
  };
  expect(describeChanges(declared, observed)).toEqual([
    { field: 'valuation.max_avg_cpm', before: 3, after: 4 },
    { field: 'creatives', before: [{ id: 1 }], after: [{ id: 2 }] },
  ]);
});

test('a patch carries back what a replaced list or object would lose', () => {
  const held = {
    creatives: [
      { id: 1, weight: 30 },
      { id: 9, weight: 5 },
    ],
    auction_event: { kpi_auction_event_type: 'view', kpi_auction_type_id: 2, kpi_value: 5 },
    custom_models: [{ id: 7, type: 'cadence' }],
  };
  const declared = {
    creatives: [{ id: 1 }, { id: 2 }],
    auction_event: { kpi_value: 6 },
    custom_models: [{ id: 8 }],
  };
  expect(patchFor('LineItem', declared, held)).toEqual({
    creatives: [{ id: 1, weight: 30 }, { id: 2 }],
    auction_event: { kpi_auction_event_type: 'view', kpi_value: 6 },
    custom_models: [{ id: 8 }, { id: 7, type: 'cadence' }],
  });
});
