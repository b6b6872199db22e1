import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import {
  Directory,
  echoesOf,
  planSplits,
  pullSplits,
  splitReferences,
  splitsSchema,
  xandrSplitsSchema,
} from '../index.js';

const where = (field, operator, value) => ({ field, operator, value });
const directory = new Directory(
  [
    { name: 'vip', id: 41 },
    { name: 'churned', id: 42 },
  ],
  [
    {
      name: 'fruit',
      id: 4,
      values: [
        { name: 'apple', id: 15 },
        { name: '21', id: 16 },
      ],
    },
  ],
);
const LINE_ITEM = { id: 9, advertiser_id: 11, revenue_type: 'cpm', currency: 'USD', lifetime_budget: 1000 };
const VIPS = { name: 'VIPs', allocation_percent: 50, bid_modifier: 1.5, conditions: [{ audience: 'vip' }] };
const PHONES = {
  name: 'Phones',
  allocation_percent: 30,
  conditions: [where('device_type', 'in', ['phone', 'tablet'])],
};
const DEFAULT = { name: 'Default', allocation_percent: 20 };

const plan = (splits, held = [], more = {}): any =>
  planSplits({ splits, held, lineItem: LINE_ITEM, directory, ...more });
const stored = (splits) =>
  xandrSplitsSchema.parse(plan(splits).write.body.map((split, n) => ({ ...split, id: n + 1 })));
const HELD = stored([VIPS, PHONES, DEFAULT]);
const sent = (...conditions) =>
  plan([{ name: 'A', conditions }, { name: 'Default' }]).write.body[0].conditions;
const written = (splits, held = HELD) => {
  const { write, errors } = plan(splits, held);
  expect(errors).toEqual([]);
  return [write.action, ...(write.body ?? []).map(({ id }) => id)];
};

describe('what is sent', () => {
  test('a new set is whole, and its default has no conditions', () => {
    const { write, notes } = plan([{ ...VIPS, allocation_percent: 80, creatives: [7] }, DEFAULT]);
    const common = { active: true, allocation_strategy: 'unconstrained', expected_value: null };
    expect(write.body).toStrictEqual([
      {
        ...common,
        name: 'VIPs',
        order: 1,
        is_default: false,
        allocation_percent: 80,
        bid_modifier: 1.5,
        creatives: [{ creative_id: 7 }],
        creative_macros: [],
        conditions: [where('segment_group', 'and', [[{ segment_id: 41, action: 'include' }]])],
      },
      { ...common, name: 'Default', order: 2, is_default: true, allocation_percent: 20, bid_modifier: 1 },
    ]);
    expect(notes[0]).toBe('split "VIPs": 80% = 800.00 of 1,000.00 USD');
  });

  test('audiences and keys become ids, in one condition each', () => {
    expect(
      sent(
        { audience: 'vip' },
        { key: 'Fruit', value_equals: ['APPLE', 21] },
        { audience: 'churned', action: 'exclude' },
      ),
    ).toEqual([
      where('segment_group', 'and', [
        [{ segment_id: 41, action: 'include' }],
        [{ segment_id: 42, action: 'exclude' }],
      ]),
      where('key_group', 'or', [[{ key_id: 4, action: 'include', value_equals: [15, 16] }]]),
    ]);
  });

  test.each([
    [where('device_type', '=', 'phone'), where('device_type', 'in', ['phone'])],
    [where('line_item.day_frequency', '=<', 3), where('line_item[9].day_frequency', '<', 4)],
    [where('advertiser.recency', '>=', 60), where('advertiser[11].recency', '>', 59)],
    [where('inventory_url_list', 'not_in', [5]), where('inventory_url_list', 'not in', [5])],
    [
      where('segment[]', 'any', [
        { id: 5, conditions: [where('age', '<=', 90), where('age', '>', 9)] },
        { id: 6, conditions: [where('value', '=', 3)] },
      ]),
      where('segment_group', 'or', [
        [{ segment_id: 5, action: 'include', start_minutes: 10, expire_minutes: 90 }],
        [{ segment_id: 6, action: 'include', value_equals: 3 }],
      ]),
    ],
  ])('%j', (condition, expected) => expect(sent(condition)).toEqual([expected]));

  test('what has no id yet is listed', () => {
    const splits = [
      { name: 'A', conditions: [{ audience: 'new' }, { key: 'fruit', value_equals: ['kiwi'] }] },
      { name: 'Default' },
    ];
    expect(plan(splits).missing).toEqual([
      'the audience "new"',
      'the value "kiwi" of the targeting key "fruit"',
    ]);
    expect(splitReferences(splits)).toEqual({
      audiences: ['new'],
      keys: [{ name: 'fruit', values: ['kiwi'] }],
    });
  });
});

describe('the smallest write', () => {
  test.each([
    ['no change', [VIPS, PHONES, DEFAULT], ['none']],
    [
      'values in another order',
      [VIPS, { ...PHONES, conditions: [where('device_type', 'in', ['tablet', 'phone'])] }, DEFAULT],
      ['none'],
    ],
    ['only names', [{ name: 'VIPs' }, { name: 'Phones' }, { name: 'Default' }], ['none']],
    [
      "the default's creatives, which Xandr does not report",
      [VIPS, PHONES, { ...DEFAULT, creatives: [7] }],
      ['none'],
    ],
    ['one bid', [{ ...VIPS, bid_modifier: 2 }, PHONES, DEFAULT], ['patch', 1]],
    ['two bids', [{ ...VIPS, bid_modifier: 2 }, { ...PHONES, bid_modifier: 2 }, DEFAULT], ['put', 1, 2, 3]],
    [
      'allocations',
      [{ ...VIPS, allocation_percent: 60 }, PHONES, { ...DEFAULT, allocation_percent: 10 }],
      ['put', 1, 2, 3],
    ],
    ['a new priority', [PHONES, VIPS, DEFAULT], ['put', 2, 1, 3]],
    ['a rename alone', [{ ...VIPS, name: 'Best' }, PHONES, DEFAULT], ['patch', 1]],
    [
      'a rename by id',
      [{ ...VIPS, name: 'Best', id: 1, conditions: [{ audience: 42 }] }, PHONES, DEFAULT],
      ['patch', 1],
    ],
    [
      'a replacement',
      [{ ...VIPS, name: 'Lost', conditions: [{ audience: 42 }] }, PHONES, DEFAULT],
      ['put', undefined, 2, 3],
    ],
    ['an empty list', [], ['delete']],
  ])('for %s', (_, splits, expected) => expect(written(splits)).toEqual(expected));

  test('a former name can be reused, and the rename happens once', () => {
    const splits = [
      { ...VIPS, name: 'Best', renamed_from: 'VIPs' },
      { ...PHONES, name: 'VIPs', conditions: [{ audience: 42 }] },
      DEFAULT,
    ];
    expect(written(splits)).toEqual(['put', 1, undefined, 3]);
    expect(written(splits, stored(splits))).toEqual(['none']);
  });

  test('shows each change, and that deleting is permanent', () => {
    const { changes, notes } = plan(
      [{ ...VIPS, allocation_percent: 80, conditions: [{ audience: 'churned' }] }, DEFAULT],
      HELD,
    );
    expect(changes).toEqual([
      { field: 'splits["VIPs"].allocation_percent', before: 50, after: 80 },
      { field: 'splits["VIPs"].conditions', before: 'audience vip', after: 'audience churned' },
      { field: 'splits["Default"].order', before: 3, after: 2 },
      { field: 'splits["Phones"]', before: expect.objectContaining({ id: 2 }), after: null },
    ]);
    expect(notes[0]).toBe('deleting the split "Phones" (id 2) is permanent');
    expect(plan([], HELD).notes).toEqual([expect.stringContaining('deleting all 3 splits is permanent')]);
    expect(written([], [])).toEqual(['none']);
  });

  test('fields that the manifest does not name are sent back as Xandr has them', () => {
    const theirs = { allocation_strategy: 'constrained', creative_macros: ['m'], newer_field: 1 };
    const held = HELD.map((split, n) => ({ ...split, order: n + 4, ...(n === 0 && theirs) }));
    expect(plan([{ ...VIPS, bid_modifier: 2 }, PHONES, DEFAULT], held).write.body).toMatchObject([
      { ...theirs, order: 4 },
    ]);
  });

  test('pausing and resuming a split set what Xandr demands', () => {
    const paused = plan(
      [{ ...VIPS, allocation_percent: 80 }, { name: 'Phones', active: false }, DEFAULT],
      HELD,
    ).after;
    expect(paused[1]).toMatchObject({ active: false, allocation_percent: 0, bid_modifier: 0 });
    expect(plan([VIPS, PHONES, DEFAULT], paused).after[1]).toMatchObject({ active: true, bid_modifier: 1 });
  });

  test('turning optimisation on clears the bids', () => {
    const { write } = plan([{ ...VIPS, bid_modifier: undefined }, PHONES, DEFAULT], HELD, {
      lineItem: { goal_type: 'cpc' },
    });
    expect(write.body.map((split) => split.bid_modifier)).toEqual([null, null, null]);
  });

  test('refuses what would not fit with the fields that Xandr keeps, and an id that it does not have', () => {
    expect(plan([{ name: 'VIPs' }, { name: 'Default' }], HELD).errors).toEqual([
      expect.stringMatching(/add up to 70.*keeps its value/),
    ]);
    expect(plan([{ ...VIPS, id: 99 }, PHONES, DEFAULT], HELD).errors).toEqual([
      expect.stringContaining('the id 99'),
    ]);
  });

  test('a fault that Xandr holds is a warning until something must be written', () => {
    const optimised = { lineItem: { goal_type: 'cpc' } };
    const pulled = pullSplits(HELD, directory);
    const faults = expect.arrayContaining([expect.stringContaining('bid_modifier cannot be used')]);
    expect(plan(pulled, HELD, optimised)).toMatchObject({ errors: [], warnings: faults });
    expect(plan(pulled.with(0, { ...VIPS, name: 'Best' }), HELD, optimised)).toMatchObject({
      errors: faults,
    });
  });

  test('a code that Xandr sends back as an id is no change', () => {
    const inCountry = (value) => [
      { ...VIPS, conditions: [where('country', 'in', [value])] },
      PHONES,
      DEFAULT,
    ];
    const reply = stored(inCountry(233));
    const echoes = echoesOf(plan(inCountry('US')).after, reply, []);
    expect(plan(inCountry('US'), reply, { echoes }).write.action).toBe('none');
    expect(plan(inCountry('CA'), reply, { echoes }).write.action).toBe('patch');
    expect(plan(inCountry('US'), stored(inCountry(41)), { echoes }).write.action).toBe('patch');
  });
});

describe('pull', () => {
  test('gives names back', () => {
    const first = {
      ...VIPS,
      conditions: [
        { audience: 'vip', action: 'exclude' },
        { key: 'fruit', value_equals: ['apple'] },
      ],
    };
    expect(pullSplits(stored([first, PHONES, DEFAULT]), directory)).toEqual([
      first,
      { ...PHONES, bid_modifier: 1 },
      { ...DEFAULT, bid_modifier: 1 },
    ]);
  });

  test.each([
    [{ name: 'Phones' }],
    [{ order: 4 }],
    [{ conditions: [where('brand_new_field', 'in', [1])] }],
    [{ conditions: [where('segment[]', 'any', [{ id: 41 }])] }],
    [{ conditions: [where('line_item[9].recency', '=>', 5)] }],
    [
      {
        conditions: [
          where('segment_group', 'or', [
            [{ segment_id: 41, expire_minutes: -1, value_less: null }, { segment_id: 7 }],
          ]),
        ],
      },
    ],
    [
      {
        conditions: [
          where('key_group', 'and', [
            [{ key_id: 4, value_equals: [15, 999] }],
            [{ key_id: 4, value_equals: [16] }],
          ]),
        ],
      },
    ],
  ])('of a split with %j plans as no change', (fields) => {
    const held = [{ ...HELD[0], ...fields }, ...HELD.slice(1)];
    expect(written(splitsSchema.parse(pullSplits(held, directory)), held)).toEqual(['none']);
  });
});

const SAMPLES = '../shared/xandr/samples';
(existsSync(SAMPLES) ? describe : describe.skip)("Xandr's published examples", () => {
  const sample = (name) => JSON.parse(readFileSync(`${SAMPLES}/splits-${name}.json`, 'utf8'));
  const more = { lineItem: { revenue_type: 'cost_plus_margin' } };

  test('the PUT is valid, and its reply is no change', () => {
    const [{ request, response }] = sample('put-expected-value').exchanges;
    const splits = splitsSchema.parse(request.body);
    expect(plan(splits, [], more)).toMatchObject({
      errors: [],
      warnings: [],
      write: { body: [request.body[0], {}, request.body[2]] },
    });
    expect(plan(splits, xandrSplitsSchema.parse(response.body), more).write.action).toBe('none');
  });

  test('capping one split gives exactly the PATCH', () => {
    const [get, patch] = sample('get-and-patch').exchanges;
    const held = xandrSplitsSchema.parse(get.response.body);
    const splits = pullSplits(held, directory);
    splits[0]!.allocation_strategy = 'constrained';
    expect(plan(splits, held, more).write).toEqual({ action: 'patch', body: patch.request.body });
  });

  test('the key_group is sent as it is', () => {
    const [{ conditions }] = sample('key-group-fragment').fragments;
    expect(sent(...conditions)).toEqual(conditions);
  });
});
