import { error, missing, warning, type Fault, type Path } from '../finding.js';
import type { BudgetInterval } from '../schema/budgets.js';
import type { InsertionOrderManifest as Order } from '../schema/insertion-order.js';
import { budgetFaults, budgetsOf, budgetTypeFaults, isUnlimited } from './budgets.js';

const MAX_INTERVALS = 52;

// The billing fields are required too, but default to the member's.
const POLITICAL_FIELDS = [
  'organization_name',
  'organization_address_1',
  'organization_city',
  'organization_region',
  'organization_postal_code',
  'organization_country',
  'organization_phone_code',
  'organization_phone',
  'treasurer_name',
  'payment_method_type',
  'political_objective',
  'is_independent_expenditure_committee',
] as const;

function* intervalFaults(order: Order, interval: BudgetInterval, path: Path): Iterable<Fault> {
  const cure = 'Write the date alone, which means the whole day.';
  if (!interval.start_date.endsWith('00:00:00'))
    yield error('whole-days', [...path, 'start_date'], 'must be at 00:00:00', cure);
  if (interval.end_date && !interval.end_date.endsWith('23:59:59'))
    yield error('whole-days', [...path, 'end_date'], 'must be at 23:59:59', cure);
  if (!interval.end_date && interval.daily_budget != null)
    yield error(
      'open-interval',
      [...path, 'daily_budget'],
      'cannot be set on an interval without an end',
      'Give an end_date, or set the daily budget on the line items.',
    );
  else if (
    (interval.daily_budget ?? interval.daily_budget_imps) != null ||
    (interval.lifetime_pacing_pct ?? 100) !== 100
  )
    yield warning(
      'order-pacing',
      path,
      'sets a daily budget or a pace, which Xandr advises against on an order',
      'Set them on the line items.',
    );
  if (order.budget_type === 'flexible') {
    if (!isUnlimited(interval))
      yield error(
        'flexible-order',
        path,
        'cannot have a budget in a flexible order',
        'Set its budgets to null.',
      );
  } else if (isUnlimited(interval) && !order.budget_type) {
    yield missing(
      error(
        'budget-type-needed',
        path,
        'has no budget, so the order needs a budget_type',
        'Add a lifetime_budget, or set budget_type.',
      ),
    );
  } else if (interval.lifetime_budget == null && interval.lifetime_budget_imps == null) {
    yield missing(
      warning(
        'order-budget',
        path,
        "has no lifetime budget, which Xandr's page both demands and waives",
        'Add lifetime_budget or lifetime_budget_imps to cap what its line items spend.',
      ),
    );
  }
}

function* politicalFaults({
  political_content: content,
  is_running_political_ads: isPolitical,
}: Order): Iterable<Fault> {
  const path = ['political_content'];
  if (content || isPolitical)
    yield warning(
      'political-policy',
      content ? path : ['is_running_political_ads'],
      "Xandr's API takes political advertising, but Monetize's policy forbids it",
      'Check with Microsoft before you run this order.',
    );
  if (!content && !isPolitical) return;
  if (isPolitical === false)
    yield error(
      'political-content',
      path,
      'cannot be set while is_running_political_ads is false',
      'Set that to true, or remove this.',
    );
  const lacking: string[] = POLITICAL_FIELDS.filter(
    (field) => content?.[field] == null || content[field] === '',
  );
  if (content?.payment_method_type === 'Other' && !content.payment_method_other)
    lacking.push('payment_method_other');
  if (lacking.length > 0)
    yield missing(error('political-content', path, `lacks ${lacking.join(', ')}`, 'Add these fields.'));
  // Only one of Xandr's two pages asks for each of these.
  for (const field of ['us_fecid', 'is_accuracy_acknowledged'] as const)
    if (content && !content[field])
      yield missing(
        warning(
          'political-content',
          path,
          `lacks ${field}, without which ads may not serve`,
          `Set ${field}.`,
        ),
      );
}

export function* insertionOrderFaults(order: Order): Iterable<Fault> {
  const intervals = order.budget_intervals ?? [];
  yield* budgetFaults(order);
  for (const [budgeted, path] of budgetsOf(order))
    yield* budgetTypeFaults(budgeted, path, order.budget_type, "the order's");
  for (const [at, interval] of intervals.entries())
    yield* intervalFaults(order, interval, ['budget_intervals', at]);
  if (intervals.length > MAX_INTERVALS)
    yield error(
      'interval-count',
      ['budget_intervals'],
      `has ${intervals.length} intervals; Xandr allows ${MAX_INTERVALS}`,
      'Move some to a second insertion order.',
    );
  if (order.budget_type === 'flexible' && intervals.length !== 1)
    yield missing(
      error(
        'flexible-order',
        ['budget_type'],
        'a flexible order has exactly one budget interval',
        'Give it one interval, without a budget.',
      ),
    );
  if (intervals.length === 0 && order.profile_id != null)
    yield missing(
      error(
        'legacy-profile',
        ['profile_id'],
        'only a seamless order can have a profile',
        'Add budget_intervals, or remove profile_id.',
      ),
    );
  if (intervals.length === 0 && isUnlimited(order))
    yield missing(
      warning(
        'unlimited-budget',
        [],
        'has no budget, so nothing here limits its line items',
        'Add budget_intervals with a lifetime_budget.',
      ),
    );
  yield* politicalFaults(order);
}
