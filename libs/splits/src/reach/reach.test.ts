import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { checkSplits, explain, readImpression } from '../index.js';

const where = (field, operator, value) => ({ field, operator, value });
const devices = (...names) => where('device_type', 'in', names);
const viewable = (operator, rate) => where('predicted_iab_view_rate', operator, rate);
const splitsOf = (first, second, fields = {}) => [
  { name: 'First', conditions: first, ...fields },
  { name: 'Second', conditions: second },
  { name: 'Default' },
];
const NEVER = ['split-covered', 'split-outside-line-item', 'split-contradiction'];
const neverServing = (splits, targeting = {}) =>
  checkSplits(splits, { targeting })
    .filter(({ rule }) => NEVER.includes(rule))
    .map(({ rule, path }) => `${splits[path[0]].name} ${rule}`);

describe('a split that can never serve', () => {
  test.each([
    [true, [devices('phone', 'tablet')], [devices('phone'), { audience: 'vip' }]],
    [false, [devices('phone'), { audience: 'vip' }], [devices('phone')]],
    [true, [where('device_type', 'not_in', ['tablet'])], [devices('phone')]],
    [true, [where('country', 'in', ['US'])], [where('city', 'in', ['US:NY:Albany'])]],
    [false, [where('country', 'not_in', [233])], [where('country', 'in', ['US'])]],
    [false, [where('content_category', 'not_in', [1])], [where('content_category', 'in', [2])]],
    [true, [viewable('>=', 0.5)], [viewable('>', 0.5)]],
    [false, [viewable('>', 0.5)], [viewable('>=', 0.5)]],
    [true, [{ audience: 'vip' }], [{ audience: 'VIP', expire_minutes: 60 }]],
    [false, [{ audience: 'vip', expire_minutes: 60 }], [{ audience: 'vip' }]],
    [true, [where('segment_group', 'or', [[{ audience: 'a' }], [{ audience: 'b' }]])], [{ audience: 'b' }]],
    [true, [{ key: 'fruit', value_equals: ['a', 'b'] }], [{ key: 'fruit', value_equals: ['a'] }]],
  ])('covered is %s (case %#)', (covered, first, second) => {
    expect(neverServing(splitsOf(first, second))).toEqual(covered ? ['Second split-covered'] : []);
  });

  test.each([{ active: false }, { user_test_group_percent: 50 }])(
    'a split with %j covers nothing',
    (fields) => {
      expect(neverServing(splitsOf([], [devices('phone')], fields))).toEqual([]);
    },
  );

  test("a split that repeats the line item's countries leaves nothing for the rest", () => {
    const splits = splitsOf([where('country', 'in', ['US'])], [devices('phone')]);
    expect(neverServing(splits, { countries: ['US'] })).toEqual([
      'Second split-covered',
      'Default split-covered',
    ]);
  });

  test.each([
    [where('country', 'in', ['FR']), true],
    [where('region', 'in', ['FR:IDF']), true],
    [where('country', 'not_in', ['US', 'CA']), true],
    [{ audience: 'churned' }, true],
    [where('country', 'in', ['FR', 'CA']), false],
    [where('country', 'in', [233]), false],
  ])('%j is outside the line item: %s', (condition, outside) => {
    const targeting = { countries: ['US', 'CA'], audiences: { exclude: ['churned'] } };
    expect(neverServing(splitsOf([condition], [devices('phone')]), targeting)).toEqual(
      outside ? ['First split-outside-line-item'] : [],
    );
  });

  test('a split far past the limits is refused without being compared', () => {
    const audiences = Array.from({ length: 5000 }, (_, n) => ({ audience: `a${n}` }));
    const rules = checkSplits(splitsOf(audiences, audiences), {}).map(({ rule }) => rule);
    expect(rules).toEqual(['split-limit', 'split-limit']);
  });

  test('its own conditions may contradict each other', () => {
    expect(
      neverServing(splitsOf([devices('phone'), devices('tablet')], [viewable('<', 0.2), viewable('>', 0.2)])),
    ).toEqual(['First split-contradiction', 'Second split-contradiction']);
  });

  test('no impression ever reaches a split that was warned about', () => {
    const action = fc.constantFrom('include', 'exclude');
    const member = fc.record({
      audience: fc.constantFrom('a', 'b'),
      action,
      expire_minutes: fc.constantFrom(null, 10),
    });
    const condition = fc.oneof(
      fc
        .tuple(
          fc.constant('country'),
          fc.constantFrom('in', 'not_in'),
          fc.subarray(['US', 'CA', 'FR'], { minLength: 1 }),
        )
        .map((parts) => where(...parts)),
      fc
        .tuple(fc.constantFrom('<', '<=', '=', '>=', '>'), fc.constantFrom(0.3, 0.6))
        .map((parts) => viewable(...parts)),
      member,
      fc
        .tuple(
          fc.constantFrom('and', 'or'),
          fc.array(fc.array(member, { minLength: 1, maxLength: 2 }), { minLength: 1, maxLength: 2 }),
        )
        .map((parts) => where('segment_group', ...parts)),
    );
    const choices = [
      ['US', 'CA', 'FR'].map((code) => `country=${code}`),
      [0.1, 0.3, 0.5, 0.6, 0.9].map((rate) => `predicted_iab_view_rate=${rate}`),
      ...['a', 'b'].map((name) => ['audience=other', `audience=${name},age=5`, `audience=${name},age=50`]),
    ];
    const impressions = choices
      .reduce((all, next) => all.flatMap((facts) => next.map((fact) => [...facts, fact])), [[]])
      .map(readImpression);
    const targeting = { countries: ['US', 'CA'] };
    const conditions = fc.array(condition, { maxLength: 2 });
    let warnings = 0;
    const property = fc.property(conditions, conditions, (first, second) => {
      const splits = splitsOf(first, second);
      const warned = neverServing(splits, targeting).map((text) => text.split(' ')[0]);
      warnings += warned.length;
      return (
        warned.length === 0 ||
        impressions.every((each) => !warned.includes(explain(splits, { targeting }, each).split))
      );
    });
    fc.assert(property, { numRuns: 150, seed: 1 });
    expect(warnings).toBeGreaterThan(50);
  });
});

describe('explain', () => {
  const splits = [
    { name: 'Paused', active: false },
    { name: 'New VIPs', conditions: [{ audience: 'vip', expire_minutes: 60 }, devices('phone')] },
    {
      name: 'Apples',
      conditions: [{ key: 'fruit', value_equals: ['apple'] }, where('line_item.day_frequency', '<=', 2)],
    },
    { name: 'Canada', conditions: [where('country', 'in', [41])] },
    { name: 'Default', allocation_percent: 0 },
  ];
  const lineItem = { targeting: { countries: ['US', 'CA'], audiences: { exclude: ['churned'] } } };
  const run = (...facts) => explain(splits, lineItem, readImpression(facts));

  test('gives every reason why each earlier split did not take the impression', () => {
    expect(run('audience=vip,age=61', 'device_type=tablet', 'key.Fruit=APPLE')).toMatchObject({
      split: 'Apples',
      steps: [
        { name: 'Paused', outcome: 'passes', reasons: ['it is inactive'] },
        {
          outcome: 'passes',
          reasons: [
            expect.stringContaining('for 61 minutes'),
            'needs device_type in [phone], but device_type is tablet',
          ],
        },
        { outcome: 'takes' },
      ],
    });
  });

  test('falls to the default, and says when that serves nothing', () => {
    const { split, steps } = run('key.fruit=apple', 'day_frequency=3');
    expect(split).toBe('Default');
    expect(steps.at(-1)!.reasons).toContain('it is allocated 0%, so nothing is served');
  });

  test('does not guess whether an id is a code', () => {
    expect(run('country=CA').steps[3]!.outcome).toBe('maybe');
    expect(run('country=CA', 'country=41').split).toBe('Canada');
  });

  test.each(['region=FR:IDF', 'audience=churned'])('%s never reaches the splits', (fact) => {
    expect(run(fact)).toMatchObject({ split: null, steps: [], filtered_out: [expect.any(String)] });
  });

  test('goes by order, not by place', () => {
    const ordered = [
      { name: 'A', order: 2 },
      { name: 'B', order: 1 },
      { name: 'Default', order: 0 },
    ];
    expect(explain(ordered, {}, readImpression([])).split).toBe('B');
  });

  test.each([
    ['contry=US', 'Did you mean country?'],
    ['device_type=fridge', 'device_type takes'],
    ['phone', 'FIELD=VALUE'],
    ['audience=a,b', 'once for each audience'],
  ])('refuses %s', (fact, reason) => expect(() => readImpression([fact])).toThrow(reason));
});
