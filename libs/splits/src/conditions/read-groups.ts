import { z } from 'zod';
import { AUDIENCE_KEY, AUDIENCE_KEY_RULE, quote } from '#identity';
import { memberFields } from '../schema.js';
import { ConditionFault, type GroupField, type GroupsCondition, type Member } from './condition.js';

const id = z.int().positive().optional();
const memberSchema = z.strictObject({ ...memberFields, segment_id: id, segment_ID: id, key_id: id });
type WrittenMember = z.infer<typeof memberSchema>;

const CURES = {
  segment_group:
    'A member has audience or segment_id, and may have action, start_minutes, expire_minutes, and value_equals (one whole number) or value_less and value_greater.',
  key_group:
    'A member has key with names in value_equals, or key_id with ids in it, or value_less and value_greater in their place, and may have action.',
};

function refuse(field: GroupField, problem: string): never {
  throw new ConditionFault('split-group-member', problem, CURES[field]);
}

export function readShorthand(written: WrittenMember): GroupsCondition {
  const field = written.key === undefined ? 'segment_group' : 'key_group';
  return { kind: 'groups', field, operator: 'and', groups: [[readMember(field, written)]] };
}

export function readGroups(field: GroupField, operator: 'and' | 'or', value: unknown): GroupsCondition {
  const groups = z.array(z.array(z.unknown()).min(1)).min(1).safeParse(value).data;
  if (!groups)
    throw new ConditionFault(
      'split-condition-value',
      `the value of ${field} is not a list of groups`,
      `Write a list of lists, none empty, such as [[{${field === 'key_group' ? 'key: fruit, value_equals: [apple]' : 'audience: vip'}}]].`,
    );
  return {
    kind: 'groups',
    field,
    operator,
    groups: groups.map((group) => group.map((each) => readMember(field, each))),
  };
}

function readMember(field: GroupField, input: unknown): Member {
  const { data, error } = memberSchema.safeParse(input);
  if (error) {
    const problems = error.issues.map(({ path, message }) => [...path, message].join(': '));
    refuse(field, `a member of ${field} is not valid (${problems.join('; ')})`);
  }
  const member = field === 'segment_group' ? readAudience(data) : readKey(data);
  const { value_less, value_greater } = data;
  if (member.equals && (value_less ?? value_greater) != null)
    refuse(field, `${quote(member.of)} has both value_equals and a range`);
  return {
    kind: 'member',
    field,
    action: data.action ?? 'include',
    ...member,
    value_less: value_less ?? undefined,
    value_greater: value_greater ?? undefined,
  };
}

type Particulars = Pick<Member, 'of' | 'equals' | 'start_minutes' | 'expire_minutes'>;

function readAudience(written: WrittenMember): Particulars {
  const fail: (problem: string) => never = (problem) => refuse('segment_group', problem);
  const [of, ...others] = [written.audience, written.segment_id, written.segment_ID].filter(
    (each) => each != null,
  );
  if (of === undefined || others.length > 0 || (written.key ?? written.key_id) !== undefined)
    fail('a condition or member names no audience, or more than one thing');
  if (typeof of === 'string' && !AUDIENCE_KEY.test(of))
    fail(`the audience key ${quote(of)} ${AUDIENCE_KEY_RULE}`);
  const equals = written.value_equals == null ? undefined : [written.value_equals].flat();
  if (equals && (equals.length !== 1 || !Number.isSafeInteger(equals[0])))
    fail(`value_equals of ${quote(of)} is not one whole number`);
  // Xandr writes "no bound" as 0 and -1.
  const start_minutes = written.start_minutes || undefined;
  const expire_minutes = written.expire_minutes === -1 ? undefined : (written.expire_minutes ?? undefined);
  if ((start_minutes ?? 0) > (expire_minutes ?? Infinity))
    fail(`start_minutes of ${quote(of)} is after its expire_minutes`);
  return { of, equals, start_minutes, expire_minutes };
}

function readKey(written: WrittenMember): Particulars {
  const fail: (problem: string) => never = (problem) => refuse('key_group', problem);
  const { key, key_id, action: _, value_equals, value_less, value_greater, ...foreign } = written;
  const of = key ?? key_id;
  if (of === undefined || (key && key_id)) fail('a member of key_group needs either key or key_id');
  const stray = Object.entries(foreign).find(([, value]) => value != null);
  if (stray) fail(`the key ${quote(of)} cannot have ${stray[0]}`);
  const values = [...new Set([value_equals ?? []].flat())];
  if (values.length === 0 && (value_less ?? value_greater) == null)
    fail(`the key ${quote(of)} has no values`);
  if (key_id && !values.every(Number.isSafeInteger)) fail(`key_id ${key_id} has a value that is not an id`);
  if ((value_greater ?? -Infinity) >= (value_less ?? Infinity))
    fail(`no value of ${quote(of)} is above ${value_greater} and below ${value_less}`);
  return { of, equals: values.length === 0 ? undefined : key ? values.map(String) : values };
}
