import { error, missing, warning, type Fault } from '../finding.js';
import type { LineItemManifest as LineItem } from '../schema/line-item.js';

function* clickGoalFaults({ goal_type: goal, valuation }: LineItem): Iterable<Fault> {
  if (valuation?.goal_threshold == null)
    yield missing(
      error(
        'goal-value',
        ['goal_type'],
        `"${goal}" needs a goal`,
        'Set valuation.goal_threshold and valuation.goal_target.',
      ),
    );
  else if (valuation.goal_target == null)
    yield missing(
      warning(
        'goal-value',
        ['valuation'],
        "has no goal_target, which one of Xandr's pages demands and the other deprecates",
        'Set it to the same as goal_threshold.',
      ),
    );
  for (const field of ['goal_target', 'goal_threshold'] as const)
    if (goal === 'ctr' && (valuation?.[field] ?? 0) > 1)
      yield error(
        'goal-value',
        ['valuation', field],
        'a click-through rate lies between 0 and 1',
        'Write 0.02 for 2%.',
      );
}

function* goalPixelFaults({ goal_type: goal, goal_pixels: pixels, valuation }: LineItem): Iterable<Fault> {
  if (goal === 'cpa' && !pixels?.length)
    yield missing(
      error(
        'goal-pixels',
        ['goal_type'],
        '"cpa" needs a conversion pixel',
        'Add goal_pixels with post_click_goal_target and post_click_goal_threshold.',
      ),
    );
  if (goal === 'cpc' && pixels?.length)
    yield warning(
      'goal-pixels',
      ['goal_pixels'],
      "one of Xandr's pages allows these beside a CPC goal and the other does not",
      'Remove them unless you want to track a CPA goal.',
    );
  for (const [at, pixel] of (pixels ?? []).entries()) {
    const path = ['goal_pixels', at];
    const { post_click_goal_threshold: click, post_view_goal_threshold: view } = pixel;
    if (view == null && click != null && pixel.post_click_goal_target == null)
      yield error('goal-pixels', path, 'has a threshold without a target', 'Add post_click_goal_target.');
    if (goal !== 'cpa') continue;
    if ((click ?? view ?? pixel.post_click_goal) == null)
      yield error(
        'goal-pixels',
        path,
        'has no goal',
        'Add post_click_goal_target and post_click_goal_threshold.',
      );
    if (click == null || view == null) continue;
    if (click !== view)
      yield error(
        'goal-pixels',
        path,
        'has different post-click and post-view thresholds, and Xandr optimises to one',
        'Make them equal.',
      );
    if (!valuation?.campaign_group_valuation_strategy)
      yield missing(
        warning(
          'goal-pixels',
          path,
          "a post-view goal needs a strategy, says the newer of Xandr's pages",
          'Set valuation.campaign_group_valuation_strategy.',
        ),
      );
  }
}

function* kpiFaults(lineItem: LineItem): Iterable<Fault> {
  const {
    kpi_auction_event_type: type,
    kpi_value: value,
    kpi_value_type: valueType,
  } = lineItem.auction_event ?? {};
  const path = ['auction_event', 'kpi_value'];
  if (type !== 'view' && type !== 'video') {
    if (value != null)
      yield missing(
        error(
          'kpi-goal',
          path,
          'counts only for a view or video goal',
          'Set kpi_auction_event_type, or set this to null.',
        ),
      );
    return;
  }
  if (value == null)
    yield missing(error('kpi-goal', path, `is missing for the "${type}" goal`, 'Add the goal.'));
  if (valueType === 'rate_threshold' && (value ?? 0) > 1)
    yield error('kpi-goal', path, 'a completion rate lies between 0 and 1', 'Write 0.7 for 70%.');
  const { goal_type: goal = 'none', valuation, goal_pixels: pixels } = lineItem;
  if (
    type === 'view' &&
    (goal !== 'none' || pixels?.length || (valuation?.goal_target ?? valuation?.goal_threshold) != null)
  )
    yield error(
      'kpi-goal',
      ['auction_event', 'kpi_auction_event_type'],
      'a viewable CPM goal excludes every other goal',
      'Set goal_type, goal_pixels, valuation.goal_target and valuation.goal_threshold to null.',
    );
}

export function* goalFaults(lineItem: LineItem): Iterable<Fault> {
  if (lineItem.goal_type === 'cpc' || lineItem.goal_type === 'ctr') yield* clickGoalFaults(lineItem);
  yield* goalPixelFaults(lineItem);
  yield* kpiFaults(lineItem);
}
