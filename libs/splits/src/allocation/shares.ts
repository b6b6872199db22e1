import { quote } from '#identity';
import type { LineItemFacts } from '../line-item.js';
import type { Split } from '../schema.js';
import { apportion } from './apportion.js';

const BUDGETS = [
  { field: 'lifetime_budget', isMoney: true, isDaily: false },
  { field: 'daily_budget', isMoney: true, isDaily: true },
  { field: 'lifetime_budget_imps', isMoney: false, isDaily: false },
  { field: 'daily_budget_imps', isMoney: false, isDaily: true },
] as const;

/** Flights add up; a daily budget has one figure only if every flight has the same. */
function amountOf(lineItem: LineItemFacts, { field, isDaily }: (typeof BUDGETS)[number]): number | undefined {
  const flights = (lineItem.budget_intervals ?? []).map((flight) => flight[field]);
  if (flights.length === 0 || !flights.every((amount) => amount != null)) return lineItem[field] ?? undefined;
  if (isDaily) return new Set(flights).size === 1 ? flights[0] : undefined;
  return flights.reduce((sum, amount) => sum + amount, 0);
}

/** One line a split: its share of the line item's budget. */
export function describeShares(
  splits: Pick<Split, 'name' | 'allocation_percent'>[],
  lineItem: LineItemFacts,
): string[] {
  if (splits.every((split) => split.allocation_percent == null)) return [];
  const percents = splits.map((split) => split.allocation_percent ?? 0);
  const labels = splits.map(({ name }, index) => `split ${quote(name)}: ${percents[index]}%`);
  const budget = BUDGETS.find((each) => amountOf(lineItem, each) !== undefined);
  if (!budget)
    return labels.map((label) => `${label} of what the line item spends (it has no single budget)`);
  const digits = budget.isMoney ? 2 : 0;
  const total = Math.round((amountOf(lineItem, budget) ?? 0) * 10 ** digits);
  const format = (units: number): string =>
    (units / 10 ** digits).toLocaleString('en-US', { minimumFractionDigits: digits });
  const unit = [budget.isMoney ? lineItem.currency : 'impressions', budget.isDaily && 'a day'].filter(
    Boolean,
  );
  return apportion(total, percents).map((share, index) =>
    [`${labels[index]} = ${format(share)} of ${format(total)}`, ...unit].join(' '),
  );
}
