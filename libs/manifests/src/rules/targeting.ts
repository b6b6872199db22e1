import { compileKeyValues, ExpressionError } from '#expression';
import { quote } from '#identity';
import { error, warning, type Fault, type Path } from '../finding.js';
import type { LineItemManifest, Targeting } from '../schema/line-item.js';
import type { Profile } from '../schema/profile.js';
import { repeats } from './repeats.js';

export type KeyTypes = Record<string, 'string' | 'numeric'>;

const MAX_SEGMENTS = 400;
const PROFILE = ['targeting', 'profile'];

const WRITTEN_BY = {
  countries: ['country_targets', 'country_action'],
  audiences: ['segment_targets', 'segment_group_targets', 'segment_boolean_operator'],
  key_values: ['key_value_targets'],
} as const;

/** Runs a compiler, which returns its warnings or throws its error. */
export function expressionFaults(path: Path, compile: () => string[]): Fault[] {
  try {
    return compile().map((message) =>
      warning('expression', path, message, 'Rewrite the expression if that matters to you.'),
    );
  } catch (cause) {
    if (!(cause instanceof ExpressionError)) throw cause;
    const excerpt = cause.excerpt ? `\n${cause.excerpt}`.replaceAll('\n', '\n    ') : '';
    return [error('expression', path, cause.message, `Correct the expression.${excerpt}`)];
  }
}

function* audienceFaults({ audiences, profile }: Targeting): Iterable<Fault> {
  const { include = [], exclude = [] } = audiences ?? {};
  const all = [...include, ...exclude];
  for (const at of repeats(all, (audience) => audience)) {
    const place = at < include.length ? ['include', at] : ['exclude', at - include.length];
    yield error(
      'audience-twice',
      ['targeting', 'audiences', ...place],
      `${quote(all[at])} is already included or excluded`,
      'Name each audience once.',
    );
  }
  const grouped = profile?.segment_group_targets?.flatMap((group) => group.segments) ?? [];
  if (all.length + grouped.length > MAX_SEGMENTS)
    yield error(
      'segments',
      ['targeting'],
      `names more than ${MAX_SEGMENTS} segments`,
      'Merge audiences, or use two line items.',
    );
}

function* profileFaults(profile: Profile): Iterable<Fault> {
  const groups = profile.segment_group_targets ?? [];
  const path = [...PROFILE, 'segment_group_targets'];
  if (groups.length > 0 && profile.segment_targets?.length)
    yield error('segments', path, 'cannot go with segment_targets', 'Move those segments into a group.');
  const operators = new Set(groups.flatMap((group) => group.boolean_operator ?? []));
  if (operators.size > 1)
    yield error('segments', path, 'the groups differ in boolean_operator', 'Give all of them the same.');
  else if (profile.segment_boolean_operator && operators.has(profile.segment_boolean_operator))
    yield warning(
      'segments',
      path,
      "Xandr's console cannot edit groups whose operator equals segment_boolean_operator",
      'Use "and" for one and "or" for the other.',
    );
  if (profile.trust === 'appnexus' && profile.allow_unaudited)
    yield error(
      'profile',
      [...PROFILE, 'allow_unaudited'],
      'cannot go with trust "appnexus"',
      'Set it to false.',
    );
  for (const [at, daypart] of (profile.daypart_targets ?? []).entries())
    if (daypart.end_hour < daypart.start_hour)
      yield error(
        'profile',
        [...PROFILE, 'daypart_targets', at],
        'ends before it starts',
        'Split it at midnight.',
      );
}

export function* targetingFaults(
  { targeting, profile_id, valuation }: LineItemManifest,
  keyTypes: KeyTypes,
): Iterable<Fault> {
  if (!targeting) return;
  if (profile_id !== undefined)
    yield error(
      'targeting-conflict',
      ['profile_id'],
      "cannot go with targeting, which makes the line item's own profile",
      'Remove one of them.',
    );
  for (const [shorthand, fields] of Object.entries(WRITTEN_BY))
    for (const field of fields)
      if (targeting[shorthand as keyof Targeting] !== undefined && targeting.profile?.[field] !== undefined)
        yield error(
          'targeting-conflict',
          [...PROFILE, field],
          `is also written by targeting.${shorthand}`,
          'Remove one of them.',
        );
  if (targeting.countries?.length === 0)
    yield error(
      'country',
      ['targeting', 'countries'],
      'an augmented line item must target a country',
      'List at least one, such as [US].',
    );
  const { audiences, profile } = targeting;
  const hasSegment =
    audiences?.include?.length || profile?.segment_targets?.length || profile?.segment_group_targets?.length;
  if (valuation?.campaign_group_valuation_strategy === 'retargeting' && !hasSegment)
    yield warning(
      'retargeting',
      ['targeting'],
      "names no audience, which the newer of Xandr's pages demands for retargeting",
      'Add targeting.audiences.include, or use "prospecting".',
    );
  yield* audienceFaults(targeting);
  yield* profileFaults(targeting.profile ?? {});
  const text = targeting.key_values;
  if (text != null)
    yield* expressionFaults(['targeting', 'key_values'], () => compileKeyValues(text, { keyTypes }).warnings);
}
