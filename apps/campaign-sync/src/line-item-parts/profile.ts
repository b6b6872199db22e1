import { createHash } from 'node:crypto';
import type { LineItemManifest } from '#manifests';
import { describeChanges } from '../fields/describe.js';
import { type Fields, pickFields, type XandrObject } from '../fields/fields.js';
import { patchFor } from '../fields/patch.js';
import { insertionOrders, lineItems, profiles } from '../observing/listing.js';
import type { Desired, World } from '../observing/world.js';
import { PlanError } from '../planning/plan-error.js';
import { KNOWN_LATER, type Step } from '../planning/step.js';
import { createStep, type Place, updateSteps } from '../planning/writes.js';
import { compileTargeting } from './targeting.js';

type LineItem = Desired<LineItemManifest>;

const MAX_PLAIN_CODE = 80;
/** What is null on a new profile. Xandr fills some other fields with defaults of its own. */
const TARGET_LISTS = /^(?!intended_audience|inventory_attribute|ad_type)\w+_targets$/;
const OTHER_LIMITS = /^(key_value_targets|m(ax|in)_\w+_imps?|location_target_\w+)$/;

export interface ProfilePlan {
  id?: number | typeof KNOWN_LATER;
  steps: Step[];
  warnings: string[];
}

function usersOf(profileId: number, advertiserId: number, world: World): XandrObject[] {
  const byProfile = world.once(`profile users ${advertiserId}`, () => {
    const owners = [lineItems, insertionOrders].flatMap((listing) => world.seen(listing(advertiserId)).all());
    return Map.groupBy(owners, (owner) => Number(owner.profile_id));
  });
  return byProfile.get(profileId) ?? [];
}

/** The code is how a profile is found again when the reply to its creation, or the line item's, never came. */
function ownProfile({ manifest }: LineItem, world: World): { code: string; unlinked?: XandrObject } {
  const name = manifest.code?.toLowerCase() ?? `id-${manifest.id}`;
  const stem = name.length > MAX_PLAIN_CODE ? createHash('sha256').update(name).digest('hex') : name;
  for (let generation = 1; ; generation++) {
    const code = `flightline${generation === 1 ? '' : generation}-${stem}`;
    const found = world.seen(profiles(manifest.advertiser_id)).named(code);
    if (!found) return { code };
    if (!found.is_archived && usersOf(found.id, manifest.advertiser_id, world).length === 0)
      return { code, unlinked: found };
  }
}

/** An unlinked profile may hold what an earlier manifest asked for, which a new line item must not inherit. */
function leftovers(profile: XandrObject): Fields {
  const stale = pickFields(profile, (name, value) =>
    Array.isArray(value) ? TARGET_LISTS.test(name) : value !== null && OTHER_LIMITS.test(name),
  );
  return Object.fromEntries(Object.keys(stale).map((name) => [name, null]));
}

/** A list and its action travel together, whichever of them changed. */
function updateBody(fields: Fields, profile: XandrObject): Fields {
  const actions = pickFields(fields, (name) => /^(country|region|city|dma)_action$/.test(name));
  return { ...actions, ...patchFor('Profile', fields, profile) };
}

function refuseIfShared({ manifest }: LineItem, profile: XandrObject, world: World): void {
  const users = usersOf(profile.id, manifest.advertiser_id, world);
  if (users.length < 2) return;
  throw new PlanError(
    `Its profile ${profile.id} serves ${users.length} objects (${users.map(({ id }) => id).join(', ')}), ` +
      'and a change would retarget them all. Give each its own profile in Xandr first.',
  );
}

function linkedProfile(
  lineItem: LineItem,
  current: XandrObject | undefined,
  world: World,
): XandrObject | undefined {
  if (current?.profile_id == null) return undefined;
  const profile = world.seen(profiles(lineItem.manifest.advertiser_id)).withId(current.profile_id);
  if (profile) return profile;
  throw new PlanError(`Xandr does not list its profile ${Number(current.profile_id)} under this advertiser.`);
}

export function planProfile(lineItem: LineItem, current: XandrObject | undefined, world: World): ProfilePlan {
  const { targeting, advertiser_id } = lineItem.manifest;
  if (!targeting) return { steps: [], warnings: [] };
  const linked = linkedProfile(lineItem, current, world);
  const { fields, warnings, ...conditions } = compileTargeting(targeting, linked ?? {}, world);
  const place: Place = {
    key: 'profile',
    phase: 'profile',
    subject: 'Profile',
    listing: profiles(advertiser_id),
    ...conditions,
  };
  const update = (profile: XandrObject, wanted: Fields): ProfilePlan => ({
    id: profile.id,
    steps: updateSteps(place, profile.id, updateBody(wanted, profile), describeChanges(wanted, profile)),
    warnings,
  });
  if (linked) {
    const plan = update(linked, fields);
    if (plan.steps.length > 0) refuseIfShared(lineItem, linked, world);
    return plan;
  }
  const { code, unlinked } = ownProfile(lineItem, world);
  if (unlinked) return update(unlinked, { ...leftovers(unlinked), ...fields });
  const body = { code, ...pickFields(fields, (_, value) => value !== null) };
  return { id: KNOWN_LATER, steps: [createStep({ ...place, key: 'create profile' }, body)], warnings };
}
