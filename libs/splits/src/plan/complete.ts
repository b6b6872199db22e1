import { type Pricing } from '../line-item.js';
import { creativeIdsOf, isDefault, type Split } from '../schema.js';
import { type Echoes, sameConditions } from './echoes.js';
import { isWithdrawn } from '../conditions/withdrawn.js';
import { KNOWN_FIELDS, type XandrSplit } from './xandr-split.js';

export interface Setting {
  order: number;
  pricing: Pricing['field'];
  /** Whether the manifest gives any split an allocation. */
  isAllocated: boolean;
  echoes: Echoes;
}

/** The whole split to send. A field that the manifest does not name keeps its value, unless Xandr's rules force another. */
export function complete(split: Split, held: XandrSplit | undefined, setting: Setting): XandrSplit {
  const kept = <Field extends 'allocation_percent' | 'user_test_group_percent'>(
    field: Field,
  ): number | null => (split[field] === undefined ? (held?.[field] ?? null) : split[field]);
  // Only an active split can have a share or a bid, so naming one names the split active.
  const active =
    split.active ?? (Boolean(split.allocation_percent || split.bid_modifier) || (held?.active ?? true));
  const creatives = split.creatives && creativeIdsOf(split).map((creative_id) => ({ creative_id }));
  return {
    ...held,
    ...Object.fromEntries(
      Object.entries(split.extra ?? {}).filter(([field]) => !KNOWN_FIELDS.includes(field)),
    ),
    id: held?.id,
    name: split.name,
    order: setting.order,
    is_default: isDefault(split),
    active,
    allocation_percent:
      !active && setting.isAllocated ? (split.allocation_percent ?? 0) : kept('allocation_percent'),
    allocation_strategy: split.allocation_strategy ?? held?.allocation_strategy ?? 'unconstrained',
    ...pricesOf(split, held, active, setting.pricing),
    user_test_group_percent: kept('user_test_group_percent'),
    creatives: creatives ?? held?.creatives ?? [],
    creative_macros: split.creative_macros ?? held?.creative_macros ?? [],
    conditions: conditionsOf(split, held, setting.echoes),
  };
}

function pricesOf(
  split: Split,
  held: XandrSplit | undefined,
  active: boolean,
  pricing: Pricing['field'],
): Pick<XandrSplit, 'bid_modifier' | 'expected_value'> {
  const used =
    split.expected_value != null ? 'expected_value' : split.bid_modifier != null ? 'bid_modifier' : pricing;
  const keptValue = (used ?? 'expected_value') === 'expected_value' ? held?.expected_value : null;
  const expected_value = split.expected_value === undefined ? (keptValue ?? null) : split.expected_value;
  if (split.bid_modifier !== undefined) return { bid_modifier: split.bid_modifier, expected_value };
  if (used && used !== 'bid_modifier') {
    const isPausedAtZero = !active && held?.bid_modifier === 0 && expected_value === null;
    return { bid_modifier: isPausedAtZero ? 0 : null, expected_value };
  }
  if (held?.active === active) return { bid_modifier: held.bid_modifier, expected_value };
  // A split that is new, or being paused or resumed, gets Xandr's 0 or the neutral 1.
  const usesModifier = used === 'bid_modifier' || held?.bid_modifier != null;
  return { bid_modifier: usesModifier ? Number(active || isDefault(split)) : null, expected_value };
}

function conditionsOf(split: Split, held: XandrSplit | undefined, echoes: Echoes): XandrSplit['conditions'] {
  if (!split.conditions) return held?.conditions ?? [];
  const canStay =
    held && sameConditions(split, held, echoes) && !held.conditions.some(({ field }) => isWithdrawn(field));
  return canStay ? held.conditions : (split.conditions as XandrSplit['conditions']);
}
