import { z } from 'zod';
import { ConditionFault, type GroupsCondition, type Member } from './condition.js';

const nestedSchema = z.array(
  z.strictObject({ field: z.string(), operator: z.string(), value: z.int().nonnegative() }),
);
const entriesSchema = z
  .array(z.strictObject({ id: z.int().positive(), conditions: nestedSchema.nullish() }))
  .min(1);
type Entry = z.infer<typeof entriesSchema>[number];

const QUANTIFIERS = new Map<unknown, [GroupsCondition['operator'], Member['action']]>([
  ['any', ['or', 'include']],
  ['every', ['and', 'include']],
  ['not_any', ['and', 'exclude']],
  ['not_every', ['or', 'exclude']],
  ['present', ['and', 'include']],
  ['absent', ['and', 'exclude']],
]);

export function isWithdrawn(field: string | undefined): boolean {
  return /^segment(?:$|\[)/.test(field ?? '');
}

/** Turns `segment[…]` into `segment_group` where only one meaning is possible. */
export function translateWithdrawn(field: string, operator: unknown, value: unknown): GroupsCondition {
  const listed =
    /^segment\[([\d,\s]*)\]$/
      .exec(field)?.[1]
      ?.match(/[1-9]\d*/g)
      ?.map(Number) ?? [];
  const entries = entriesOf(listed, operator, value);
  const ids = entries?.map(({ id }) => id) ?? listed;
  const [joiner, action] = QUANTIFIERS.get(operator) ?? [];
  if (!entries || !joiner || !action)
    throw refusal(ids, 'it does not say whether it tests age or value, or any segment or all');
  const groups = entries.map((entry) => [toMember(entry, action, ids)]);
  return { kind: 'groups', field: 'segment_group', operator: groups.length === 1 ? 'and' : joiner, groups };
}

function entriesOf(listed: number[], operator: unknown, value: unknown): Entry[] | undefined {
  const isPresence = operator === 'present' || operator === 'absent';
  if (listed.length === 0) return isPresence ? undefined : entriesSchema.safeParse(value).data;
  if (isPresence && listed.length > 1) return undefined;
  const nested = nestedSchema.safeParse(value == null || value === operator ? [] : value).data;
  return nested && listed.map((id) => ({ id, conditions: nested }));
}

function toMember({ id, conditions }: Entry, action: Member['action'], ids: number[]): Member {
  const member: Member = { kind: 'member', field: 'segment_group', of: id, action };
  let [start, expire] = [0, Infinity];
  for (const { field, operator, value } of conditions ?? []) {
    if (action === 'exclude') throw refusal(ids, 'it excludes by age or value');
    if (field === 'value' && operator === '=' && !member.equals) member.equals = [value];
    else if (field === 'value') throw refusal(ids, "Xandr's pages disagree on which end value_less is");
    else if (field !== 'age' || !/^(?:[<>]=?|=)$/.test(operator))
      throw refusal(ids, 'it tests neither age nor value');
    else {
      if (!operator.startsWith('<')) start = Math.max(start, operator === '>' ? value + 1 : value);
      if (!operator.startsWith('>')) expire = Math.min(expire, operator === '<' ? value - 1 : value);
    }
  }
  if (start > expire) throw refusal(ids, 'no age meets it');
  return {
    ...member,
    start_minutes: start || undefined,
    expire_minutes: expire === Infinity ? undefined : expire,
  };
}

function refusal(ids: number[], reason: string): ConditionFault {
  const groups = (ids.length > 0 ? ids : ['ID']).map((id) => `[{segment_id: ${id}, action: include}]`);
  return new ConditionFault(
    'split-withdrawn-segment',
    `Xandr withdrew segment[…] in 2022, and this one cannot be translated with certainty: ${reason}`,
    `Write {field: segment_group, operator: or, value: [${groups.join(', ')}]}, with "and" if all must hold. Bound the age with start_minutes and expire_minutes, the value with value_equals, value_less or value_greater.`,
  );
}
