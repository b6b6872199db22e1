import type { TargetingKeyManifest } from '#manifests';
import { unmetFields } from '../fields/compare.js';
import { describeChanges } from '../fields/describe.js';
import { omitFields, pickFields, type XandrObject } from '../fields/fields.js';
import { Collection } from '../observing/collection.js';
import { type Listing, targetingKeys, targetingValues } from '../observing/listing.js';
import { declaredFields } from '../planning/declared-fields.js';
import { KNOWN_LATER, type Step } from '../planning/step.js';
import { createStep, deleteStep, updateSteps } from '../planning/writes.js';
import type { Kind } from './kind.js';

const VALUES_PER_CALL = 100;

type Values = NonNullable<TargetingKeyManifest['values']>;

const place = { key: 'key', phase: 'definitions', subject: 'TargetingKey', listing: targetingKeys } as const;

function keySteps(manifest: TargetingKeyManifest, current: XandrObject | undefined): Step[] {
  const declared = declaredFields(manifest, ['values']);
  if (!current) {
    const step = createStep({ ...place, key: 'create' }, declared);
    return [{ ...step, effect: { ...step.effect, parts: (id) => [targetingValues(id)] } }];
  }
  const changed = unmetFields(omitFields(declared, ['name']), current);
  return updateSteps(place, current.id, changed, describeChanges(changed, current));
}

function addSteps(missing: Values, listing: Listing): Step[] {
  return Array.from({ length: Math.ceil(missing.length / VALUES_PER_CALL) }, (_, index) => {
    const body = missing.slice(index * VALUES_PER_CALL, (index + 1) * VALUES_PER_CALL);
    return {
      key: `add values from ${body[0]?.name}`,
      phase: 'definitions',
      subject: 'TargetingValue',
      action: 'create',
      changes: [
        { field: 'values', before: null, after: body.map((value) => (value.label ? value : value.name)) },
      ],
      effect: { type: 'write', method: 'POST', listing, body },
    };
  });
}

/** A value that the manifest leaves out stays. */
function valueSteps(values: Values, listing: Listing, held: Collection): Step[] {
  const relabelled = values.flatMap(({ name, label }) => {
    const current = label === undefined ? undefined : held.named(name);
    if (!current) return [];
    const changes = describeChanges({ label }, current, `values[${name}].`);
    return updateSteps(
      { ...place, key: `label ${name}`, subject: 'TargetingValue', listing },
      current.id,
      { label },
      changes,
    );
  });
  const missing = values.filter(({ name }) => !held.named(name));
  return [...relabelled, ...addSteps(missing, listing)];
}

export const targetingKey: Kind<TargetingKeyManifest> = {
  lookups({ manifest }, world) {
    const current = world.seenIfAny(targetingKeys)?.named(manifest.name);
    return current && manifest.values?.length
      ? [targetingKeys, targetingValues(current.id)]
      : [targetingKeys];
  },

  plan({ manifest }, world) {
    const current = world.seen(targetingKeys).named(manifest.name);
    const { values = [] } = manifest;
    const listing = targetingValues(current?.id ?? KNOWN_LATER);
    const held = current && values.length > 0 ? world.seen(listing) : new Collection('name', []);
    const steps = [...keySteps(manifest, current), ...valueSteps(values, listing, held)];
    return { exists: current !== undefined, xandrId: current?.id, steps };
  },

  planDeletion({ manifest }, world) {
    const current = world.seen(targetingKeys).named(manifest.name);
    if (!current) return { exists: false, steps: [] };
    const settings = pickFields(current, (name) => ['name', 'type', 'label'].includes(name));
    return {
      exists: true,
      xandrId: current.id,
      steps: [deleteStep({ ...place, key: 'delete', phase: 'shrink' }, current, settings)],
      notes: ['Its values go with it, for good. Line items and splits that target them are not changed.'],
    };
  },
};
