import { compileKeyValues, ExpressionError } from '#expression';
import { inlineExtra, type Targeting } from '#manifests';
import { type Fields, listOf } from '../fields/fields.js';
import { countries, targetingKeys } from '../observing/listing.js';
import type { Lookup, World } from '../observing/world.js';
import { PlanError } from '../planning/plan-error.js';
import { KNOWN_LATER, type Need } from '../planning/step.js';
import { definitionsOf, segmentIdOf, segmentLookups, waitingForSegments } from './audience-segments.js';

export interface CompiledTargeting {
  /** The profile's declared fields. */
  fields: Fields;
  needs: Need[];
  waitingFor?: string;
  warnings: string[];
}

const EXCLUDED_BY_DEFAULT = [
  'browser',
  'carrier',
  'device_model',
  'device_type',
  'domain',
  'language',
  'operating_system_family',
  'querystring',
  'supply_type',
];

const isName = (reference: string | number): reference is string => typeof reference === 'string';

function audienceKeys({ audiences }: Targeting): string[] {
  return [...(audiences?.include ?? []), ...(audiences?.exclude ?? [])].filter(isName);
}

export function targetingLookups(targeting: Targeting, world: World): Lookup<unknown>[] {
  return [
    ...(targeting.countries?.some(isName) ? [countries] : []),
    ...(targeting.key_values ? [targetingKeys] : []),
    ...segmentLookups(audienceKeys(targeting), world),
  ];
}

function countryFields(references: (string | number)[], world: World): Fields {
  const ids = references.map((reference) => {
    const id = isName(reference) ? world.seen(countries).named(reference)?.id : reference;
    if (id === undefined)
      throw new PlanError(`Xandr has no country "${reference}". Use its ISO code, such as GB.`);
    return id;
  });
  return { country_action: 'include', country_targets: [...new Set(ids)].map((id) => ({ id })) };
}

/** Groups are joined by `and` and their members by `or`: the one form that Xandr's console can edit too. */
function segmentFields(
  { include = [], exclude = [], match }: NonNullable<Targeting['audiences']>,
  world: World,
): Fields {
  const entry = (action: string) => (reference: string | number) => ({
    id: isName(reference) ? (segmentIdOf(reference, world) ?? `${reference} ${KNOWN_LATER}`) : reference,
    action,
  });
  const [included, excluded] = [include.map(entry('include')), exclude.map(entry('exclude'))];
  const groups = [
    ...(match === 'all' ? included.map((one) => [one]) : [included]),
    ...excluded.map((one) => [one]),
  ];
  const targets = groups
    .filter((group) => group.length > 0)
    .map((segments) => ({ boolean_operator: 'or', segments }));
  if (targets.length === 0) return { segment_group_targets: null, segment_targets: null };
  return { segment_boolean_operator: 'and', segment_group_targets: targets, segment_targets: null };
}

export function keyTypes(world: World): Record<string, 'string' | 'numeric'> {
  const held = world.seen(targetingKeys).all();
  const declared = world
    .ofKind('TargetingKey')
    .flatMap(({ manifest, deleting }) => (deleting ? [] : [manifest]));
  return Object.fromEntries(
    [...held, ...declared].map(({ name, type }) => [
      String(name).toLowerCase(),
      type === 'numeric' ? type : 'string',
    ]),
  );
}

function keyValueFields(
  text: string | null,
  world: World,
): { fields: Fields; keys: string[]; warnings: string[] } {
  if (text === null) return { fields: { key_value_targets: null }, keys: [], warnings: [] };
  const types = world.once('key types', () => keyTypes(world));
  try {
    const { kv_expression, keys } = compileKeyValues(text, { keyTypes: types });
    const unknown = keys.filter((key) => !Object.hasOwn(types, key.toLowerCase()));
    const warnings = unknown.map(
      (key) => `key_values names "${key}", which is no targeting key in Xandr or in the manifests.`,
    );
    return { fields: { key_value_targets: { kv_expression } }, keys, warnings };
  } catch (error) {
    throw error instanceof ExpressionError ? new PlanError(`targeting.key_values: ${error.message}`) : error;
  }
}

/**
 * Xandr's default action is `exclude`, so a list that is sent without its action targets everyone else.
 * An undeclared action is the one in use, or else `include`.
 */
function withActions(fields: Fields, current: Fields): Fields {
  const actions = ['country', 'region', 'city', 'dma']
    .filter((place) => listOf(fields[`${place}_targets`]).length > 0 && fields[`${place}_action`] == null)
    .map((place) => {
      const inUse = listOf(current[`${place}_targets`]).length > 0;
      return [`${place}_action`, inUse ? current[`${place}_action`] : 'include'] as const;
    });
  return { ...fields, ...Object.fromEntries(actions) };
}

function unintendedExclusions(fields: Fields, current: Fields): string[] {
  return EXCLUDED_BY_DEFAULT.filter(
    (name) =>
      listOf(fields[`${name}_targets`]).length > 0 &&
      listOf(current[`${name}_targets`]).length === 0 &&
      current[`${name}_action`] !== 'include' &&
      fields[`${name}_action`] == null,
  ).map((name) => `${name}_targets has no ${name}_action, so Xandr excludes what it lists. Set the action.`);
}

export function compileTargeting(targeting: Targeting, current: Fields, world: World): CompiledTargeting {
  const keyValues =
    targeting.key_values === undefined ? undefined : keyValueFields(targeting.key_values, world);
  const fields = {
    ...(targeting.countries && countryFields(targeting.countries, world)),
    ...(targeting.audiences && segmentFields(targeting.audiences, world)),
    ...keyValues?.fields,
    ...inlineExtra(targeting.profile),
  };
  const audiences = audienceKeys(targeting);
  return {
    fields: withActions(fields, current),
    needs: definitionsOf(audiences, keyValues?.keys ?? [], world),
    waitingFor: waitingForSegments(audiences, world),
    warnings: [...(keyValues?.warnings ?? []), ...unintendedExclusions(fields, current)],
  };
}
