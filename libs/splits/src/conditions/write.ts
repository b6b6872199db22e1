import type { WrittenCondition } from '../schema.js';
import type { Condition, GroupField, GroupsCondition, Member } from './condition.js';

/** Conditions in Xandr's form. A member whose id is not known keeps its name. */
export function writeConditions(conditions: Condition[]): WrittenCondition[] {
  return gather(gather(conditions, 'segment_group'), 'key_group').map(writeCondition);
}

/** Xandr shows one condition of each group field in a split, so those that must all hold become one. */
function gather(conditions: Condition[], field: GroupField): Condition[] {
  const parts = conditions.filter(
    (each): each is GroupsCondition =>
      each.kind === 'groups' && each.field === field && each.operator === 'and',
  );
  const [first] = parts;
  if (!first) return conditions;
  const groups = parts.flatMap((part) => part.groups);
  // Keys that must all hold are sent in the one shape that Xandr's page explains.
  const asOneGroup = field === 'key_group' && groups.every((group) => group.length === 1);
  const whole: Condition = asOneGroup
    ? { ...first, operator: 'or', groups: [groups.flat()] }
    : { ...first, groups };
  const gathered = new Set<Condition>(parts);
  return conditions.flatMap((each) => (each === first ? [whole] : gathered.has(each) ? [] : [each]));
}

export function writeCondition(condition: Condition): WrittenCondition {
  if (condition.kind === 'opaque') return condition.written;
  const { field, operator } = condition;
  if (condition.kind === 'bound') return { field, operator, value: condition.value };
  if (condition.kind === 'groups')
    return { field, operator, value: condition.groups.map((group) => group.map(writeMember)) };
  const spelt = field === 'inventory_url_list' && operator === 'not_in' ? 'not in' : operator;
  return { field, operator: spelt, value: condition.values };
}

export function writeMember({ kind: _, field, of, equals, ...rest }: Member): Record<string, unknown> {
  const [byName, byId] = field === 'key_group' ? ['key', 'key_id'] : ['audience', 'segment_id'];
  const written = {
    [typeof of === 'string' ? byName : byId]: of,
    ...rest,
    value_equals: field === 'key_group' ? equals : equals?.[0],
  };
  return Object.fromEntries(Object.entries(written).filter(([, value]) => value !== undefined));
}
