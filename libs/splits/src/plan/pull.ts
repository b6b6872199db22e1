import type { Condition } from '../conditions/condition.js';
import { readConditions } from '../conditions/read.js';
import { writeCondition, writeMember } from '../conditions/write.js';
import { byPriority, creativeIdsOf, hasDefaultName, type Split, type WrittenCondition } from '../schema.js';
import type { Directory } from './directory.js';
import type { XandrSplit } from './xandr-split.js';

/** Xandr's splits as a manifest would give them: names for ids, and nothing that goes without saying. */
export function pullSplits(held: XandrSplit[], directory: Directory): Split[] {
  const ranked = byPriority(held).map(({ split }) => split);
  const followsFromPlace = ranked.every(({ order }, index) => order === (ranked[0]?.order ?? 0) + index);
  return ranked.map((split) => {
    const hasNamesake = held.some((other) => other !== split && other.name === split.name);
    const conditions = directory.translate(readConditions(split.conditions), 'name').flatMap(toManifest);
    const fields: Split = {
      name: split.name,
      id: hasNamesake ? split.id : undefined,
      order: followsFromPlace ? undefined : split.order,
      is_default: split.is_default === hasDefaultName(split) ? undefined : split.is_default,
      active: split.active ? undefined : false,
      allocation_percent: split.allocation_percent,
      allocation_strategy: split.allocation_strategy === 'constrained' ? 'constrained' : undefined,
      bid_modifier: split.bid_modifier,
      expected_value: split.expected_value,
      user_test_group_percent: split.user_test_group_percent,
      creatives: creativeIdsOf(split),
      creative_macros: split.creative_macros,
      conditions,
    };
    const isSet = ([, value]: [string, unknown]): boolean =>
      value != null && !(Array.isArray(value) && value.length === 0);
    return Object.fromEntries(Object.entries(fields).filter(isSet)) as Split;
  });
}

/** Named members that must all hold become conditions of their own, such as `{audience: vip}`. */
function toManifest(condition: Condition): WrittenCondition[] {
  if (condition.kind !== 'groups') return [writeCondition(condition)];
  const { operator, groups } = condition;
  const mustAllHold = operator === 'and' ? groups.every((group) => group.length === 1) : groups.length === 1;
  const members = groups.flat();
  if (!mustAllHold || members.some(({ of }) => typeof of === 'number')) return [writeCondition(condition)];
  return members
    .map(writeMember)
    .map(({ action, ...member }) => (action === 'exclude' ? { ...member, action } : member));
}
