import { audienceNamed, segments } from '../observing/peer-lookups.js';
import type { Lookup, World } from '../observing/world.js';
import { PlanError } from '../planning/plan-error.js';
import type { Need } from '../planning/step.js';

function identityOfAudience(key: string): string {
  return `Audience/${key.toLowerCase()}`;
}

/** An audience without a segment is looked up, to tell one that is on its way from a misspelt key. */
export function segmentLookups(keys: string[], world: World): Lookup<unknown>[] {
  if (keys.length === 0) return [];
  const known = world.seenIfAny(segments);
  return [segments, ...keys.filter((key) => known && !known.has(key.toLowerCase())).map(audienceNamed)];
}

/** Undefined while the audience has no segment yet. */
export function segmentIdOf(key: string, world: World): number | undefined {
  const segment = world.seen(segments).get(key.toLowerCase());
  if (segment?.segment_id != null) return segment.segment_id;
  if (world.wanted(identityOfAudience(key))) return undefined;
  if (segment?.status === 'blocked')
    throw new PlanError(`The audience "${key}" has no segment in Xandr: ${segment.problem}`);
  if (segment || world.seen(audienceNamed(key))) return undefined;
  throw new PlanError(
    `There is no audience "${key}". Correct the key, add an Audience manifest, or give a segment's id.`,
  );
}

/** Of an audience, a line item needs only the segment. */
export function definitionsOf(audiences: string[], targetingKeys: string[], world: World): Need[] {
  const identities = [
    ...audiences.filter((key) => segmentIdOf(key, world) === undefined).map(identityOfAudience),
    ...targetingKeys.map((name) => `TargetingKey/${name.toLowerCase()}`),
  ];
  return identities.map((identity) => ({ identity, through: 'definitions' }));
}

export function waitingForSegments(keys: string[], world: World): string | undefined {
  const [first] = keys.filter((key) => segmentIdOf(key, world) === undefined);
  return first && `the segment of the audience "${first}"`;
}
