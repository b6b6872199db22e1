import { error, missing, warning, type Fault, type Path } from '../finding.js';
import {
  BUDGETS,
  IMPRESSION_BUDGETS,
  MONEY_BUDGETS,
  type Budgeted,
  type BudgetInterval,
} from '../schema/budgets.js';
import { repeats } from './repeats.js';
import type { Buying } from './subjects.js';

const FOR_EVER = '9999-12-31 23:59:59';

export function endOf(interval: Budgeted): string {
  return interval.end_date ?? FOR_EVER;
}

export function overlap(a: BudgetInterval, b: BudgetInterval): boolean {
  return a.start_date <= endOf(b) && b.start_date <= endOf(a);
}

export function describeDates(interval: BudgetInterval): string {
  return `${interval.start_date} to ${interval.end_date ?? 'no end'}`;
}

export function isUnlimited(budgeted: Budgeted): boolean {
  return BUDGETS.every((field) => budgeted[field] == null);
}

/** Each budget interval, and the object itself, with its path. */
export function budgetsOf(object: Buying): [Budgeted, Path][] {
  const intervals = (object.budget_intervals ?? []).map((interval, at): [Budgeted, Path] => [
    interval,
    ['budget_intervals', at],
  ]);
  return [[object, []], ...intervals];
}

export function* budgetTypeFaults(
  budgeted: Budgeted,
  path: Path,
  budgetType: string | null | undefined,
  whose: string,
): Iterable<Fault> {
  if (budgetType !== 'revenue' && budgetType !== 'impression') return;
  const [right, wrong] =
    budgetType === 'revenue' ? [MONEY_BUDGETS, IMPRESSION_BUDGETS] : [IMPRESSION_BUDGETS, MONEY_BUDGETS];
  for (const field of wrong.filter((name) => budgeted[name] != null))
    yield error(
      'budget-type',
      [...path, field],
      `does not match ${whose} budget_type, "${budgetType}"`,
      `Use ${right.join(' or ')}, and set ${field} to null.`,
    );
}

function* lifetimePacingFaults(budgeted: Budgeted, path: Path): Iterable<Fault> {
  const fault = (message: string, cure: string): Fault =>
    error(
      'lifetime-pacing',
      [...path, 'lifetime_pacing'],
      message,
      `${cure}, or set lifetime_pacing to false.`,
    );
  if (budgeted.lifetime_budget == null && budgeted.lifetime_budget_imps == null)
    yield missing(fault('has no lifetime budget to spread', 'Add lifetime_budget or lifetime_budget_imps'));
  if (!budgeted.start_date || !budgeted.end_date)
    yield missing(fault('needs a start and an end', 'Give start_date and end_date'));
  if (budgeted.daily_budget != null) yield fault('cannot go with a daily_budget', 'Set daily_budget to null');
  if (budgeted.enable_pacing === false)
    yield fault('cannot go with enable_pacing: false', 'Set enable_pacing to true');
}

function* oneBudgetFaults(budgeted: Budgeted, path: Path): Iterable<Fault> {
  if (budgeted.start_date && endOf(budgeted) < budgeted.start_date)
    yield error(
      'date-order',
      [...path, 'end_date'],
      `is before the start, ${budgeted.start_date}`,
      'Correct one of the dates.',
    );
  if (budgeted.lifetime_pacing) yield* lifetimePacingFaults(budgeted, path);
  else if (budgeted.enable_pacing && budgeted.daily_budget == null && budgeted.daily_budget_imps == null)
    yield missing(
      warning(
        'daily-pacing',
        [...path, 'enable_pacing'],
        'does nothing without a daily budget',
        'Add a daily budget, or remove it.',
      ),
    );
  for (const field of MONEY_BUDGETS)
    if (budgeted[field] != null && budgeted[`${field}_imps`] != null)
      yield warning(
        'two-budgets',
        [...path, field],
        `and ${field}_imps are both set: the first to run out stops spending`,
        'Keep one of them.',
      );
}

function* placementFaults(object: Buying): Iterable<Fault> {
  const hasIntervals = Boolean(object.budget_intervals?.length);
  if (!hasIntervals && object.kind === 'InsertionOrder') return;
  const cure = 'Move it into budget_intervals.';
  for (const field of [...BUDGETS, 'start_date', 'end_date'] as const) {
    if (object[field] == null) continue;
    yield hasIntervals
      ? error('budget-placement', [field], 'cannot be set beside budget_intervals', cure)
      : warning('budget-placement', [field], 'should not be set on an augmented line item itself', cure);
  }
  for (const field of [
    'lifetime_pacing',
    'enable_pacing',
    'lifetime_pacing_pct',
    'lifetime_pacing_span',
  ] as const)
    if (hasIntervals && object[field])
      yield warning(
        'budget-placement',
        [field],
        'should not be set beside budget_intervals',
        'Remove it: each interval sets its own pacing.',
      );
}

function* intervalFaults(intervals: BudgetInterval[]): Iterable<Fault> {
  const byStart = [...intervals.entries()].sort(([, a], [, b]) => a.start_date.localeCompare(b.start_date));
  let latest: BudgetInterval | undefined;
  for (const [at, interval] of byStart) {
    const path = ['budget_intervals', at];
    if (!interval.end_date && intervals.length > 1)
      yield error(
        'open-interval',
        path,
        'has no end_date, so it must be the only interval',
        'Give it an end_date.',
      );
    if (latest?.end_date && overlap(latest, interval))
      yield error(
        'interval-overlap',
        [...path, 'start_date'],
        `overlaps the interval ${describeDates(latest)}`,
        'Start it after that one ends.',
      );
    if (!latest?.end_date || endOf(interval) > endOf(latest)) latest = interval;
  }
  for (const at of repeats(intervals, (interval) => interval.id))
    yield error(
      'duplicate-entry',
      ['budget_intervals', at, 'id'],
      'is the id of an earlier interval',
      'Remove the id from a new interval.',
    );
}

/** The rules on dates, budgets and pacing that orders and line items share. */
export function* budgetFaults(object: Buying): Iterable<Fault> {
  for (const [budgeted, path] of budgetsOf(object)) yield* oneBudgetFaults(budgeted, path);
  yield* placementFaults(object);
  yield* intervalFaults(object.budget_intervals ?? []);
}
