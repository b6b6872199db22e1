import { compileKeyValues, ExpressionError, sameKeyValues } from '#expression';
import { type Targeting, writableFields } from '#manifests';
import { isBlank } from '../fields/compare.js';
import { keyValuesText } from '../fields/describe.js';
import {
  type Fields,
  hasFields,
  isFields,
  listOf,
  omitFields,
  pickFields,
  type XandrObject,
} from '../fields/fields.js';

/** What Xandr adds to a reference. It changes when the thing referred to is renamed. */
const ECHOES = [
  'name',
  'code',
  'description',
  'deleted',
  'is_system',
  'type',
  'country_name',
  'country_code',
  'region_name',
  'region_code',
  'billing_name',
];

export interface Names {
  audienceBySegment: Map<number, string>;
  keyTypes: Record<string, 'string' | 'numeric'>;
}

function bare(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(bare);
  if (!isFields(value)) return value;
  const own = omitFields(value, ['profile_id', ...('id' in value || 'dma' in value ? ECHOES : [])]);
  return Object.fromEntries(
    Object.entries(own).flatMap(([name, inner]) => (inner === null ? [] : [[name, bare(inner)]])),
  );
}

function countriesOf(profile: XandrObject): Targeting['countries'] {
  const targets = listOf(profile.country_targets);
  if (profile.country_action !== 'include' || targets.length === 0) return undefined;
  return targets.map(({ id, code }) =>
    typeof code === 'string' && /^[A-Z]{2}$/.test(code) ? code : Number(id),
  );
}

function isPlain({ action, start_minutes, expire_minutes, ...segment }: Fields): boolean {
  const conditions = pickFields(segment, (name, value) => name.startsWith('other_') && !isBlank(value));
  return action != null && !start_minutes && (expire_minutes ?? -1) === -1 && !hasFields(conditions);
}

/** Only the groups that `targeting.audiences` would write itself. */
function audiencesOf(profile: XandrObject, { audienceBySegment }: Names): Targeting['audiences'] {
  const groups = listOf(profile.segment_group_targets);
  const members = groups.map((group) => listOf(group.segments));
  const including = members.filter(
    (group) => group.length > 0 && group.every(({ action }) => action === 'include'),
  );
  const excluding = members.filter((group) => group.length === 1 && group[0]?.action === 'exclude');
  const fits =
    groups.length > 0 &&
    profile.segment_boolean_operator === 'and' &&
    isBlank(profile.segment_targets) &&
    groups.every(({ boolean_operator }) => boolean_operator === 'or') &&
    members.flat().every(isPlain) &&
    new Set(members.flat().map(({ id }) => id)).size === members.flat().length &&
    including.length + excluding.length === groups.length &&
    (including.length < 2 || including.every((group) => group.length === 1));
  if (!fits) return undefined;
  const named = (segments: XandrObject[][]): (string | number)[] =>
    segments.flat().map(({ id }) => audienceBySegment.get(Number(id)) ?? Number(id));
  return {
    ...(including.length > 0 && { include: named(including) }),
    ...(including.length > 1 && { match: 'all' }),
    ...(excluding.length > 0 && { exclude: named(excluding) }),
  };
}

/** Only text that compiles back to what Xandr holds. */
function keyValuesOf(
  profile: XandrObject,
  { keyTypes }: Names,
): { text: string; keys: string[] } | undefined {
  const text = keyValuesText(profile.key_value_targets);
  if (text === undefined) return undefined;
  try {
    const { kv_expression, keys } = compileKeyValues(text, { keyTypes });
    return sameKeyValues(kv_expression, (profile.key_value_targets as Fields).kv_expression)
      ? { text, keys }
      : undefined;
  } catch (error) {
    if (error instanceof ExpressionError) return undefined;
    throw error;
  }
}

/** `exclude` with nothing to exclude is Xandr's default, and says nothing. */
function isIdleAction(name: string, fields: Fields): boolean {
  return (
    name.endsWith('_action') &&
    name !== 'inventory_action' &&
    fields[name] === 'exclude' &&
    isBlank(fields[name.replace(/_action$/, '_targets')])
  );
}

/** A profile as a manifest's `targeting`, in the short forms where they say exactly the same. */
export function toTargeting(profile: XandrObject, names: Names): { targeting: Targeting; keys: string[] } {
  const [countries, audiences, keyValues] = [
    countriesOf(profile),
    audiencesOf(profile, names),
    keyValuesOf(profile, names),
  ];
  const fields = writableFields('Profile', profile);
  const shortened = [
    ...(countries ? ['country_targets', 'country_action'] : []),
    ...(audiences || isBlank(fields.segment_group_targets ?? fields.segment_targets)
      ? ['segment_group_targets', 'segment_targets', 'segment_boolean_operator']
      : []),
    ...(keyValues ? ['key_value_targets'] : []),
  ];
  const rest = bare(
    pickFields(omitFields(fields, shortened), (name) => !isIdleAction(name, fields)),
  ) as Fields;
  const targeting = {
    countries,
    audiences,
    key_values: keyValues?.text,
    profile: hasFields(rest) ? rest : undefined,
  };
  return { targeting: omitFields(targeting, []), keys: keyValues?.keys ?? [] };
}
