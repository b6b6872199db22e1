import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { checkSplits, rebalance } from '../index.js';
import { describeShares } from './shares.js';

const splitsOf = (shares) =>
  shares.map((share, n) => ({
    name: n === shares.length - 1 ? 'Default' : `S${n}`,
    ...(share === 'off' ? { active: false } : { allocation_percent: share }),
  }));

test.each([
  [[50, 30, 20], 60, [60, 24, 16]],
  [[25, 25, 25, 25], 0, [0, 33.34, 33.33, 33.33]],
  [[50, 'off', 50], 10.5, [10.5, 0, 89.5]],
  [[100, 0, 0], 40, [40, 60, 0]],
  [[100, 0], 40, [40, 60]],
  [[undefined, undefined, undefined], 50, [50, 25, 25]],
])('%j with the first at %d is %j', (before, percent, after) => {
  expect(rebalance(splitsOf(before), 'S0', percent)).toEqual(after);
});

test.each([
  [[50, 50], 'Other', 10, 'there are "S0", "Default"'],
  [[50, 50], 'S0', 100.5, 'from 0 to 100'],
  [[50, 50], 'S0', 1.234, 'two decimals'],
  [['off', 100], 'S0', 10, 'inactive'],
  [['off', 100], 'Default', 10, 'no other split is active'],
])('refuses %j, %s, %d', (shares, name, percent, reason) => {
  expect(() => rebalance(splitsOf(shares), name, percent)).toThrow(reason);
});

test('a rebalanced set always adds up to 100', () => {
  const hundredths = fc.nat(10_000).map((n) => n / 100);
  const property = fc.property(
    fc.array(hundredths, { minLength: 2, maxLength: 30 }),
    hundredths,
    (shares, percent) => {
      const after = rebalance(splitsOf(shares), 'S0', percent);
      expect(after[0]).toBe(percent);
      expect(after.reduce((sum, share) => sum + Math.round(share * 100), 0)).toBe(10_000);
      expect(checkSplits(splitsOf(after), {}).filter(({ severity }) => severity === 'error')).toEqual([]);
    },
  );
  fc.assert(property);
});

test.each([
  [
    { currency: 'EUR', budget_intervals: [{ lifetime_budget: 4000 }, { lifetime_budget: 2000 }] },
    '= 4,200.00 of 6,000.00 EUR',
  ],
  [{ budget_intervals: [{ daily_budget: 10 }, { daily_budget: 10 }] }, '= 7.00 of 10.00 a day'],
  [{ lifetime_budget_imps: 1001 }, '= 701 of 1,001 impressions'],
  [
    { budget_intervals: [{ lifetime_budget: 5 }, {}] },
    'of what the line item spends (it has no single budget)',
  ],
])('a share of %j', (lineItem, text) => {
  expect(describeShares(splitsOf([70, 30]), lineItem)[0]).toBe(`split "S0": 70% ${text}`);
});
