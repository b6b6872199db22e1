import { isDeepStrictEqual } from 'node:util';
import { type FieldChange, type SourceDefinition, sourceDefinitions } from '#contracts';
import type { SourceManifest } from '#manifests';
import { type Fields, omitFields } from '../fields/fields.js';
import { type SourceInForce, sources } from '../observing/peer-lookups.js';
import type { World } from '../observing/world.js';
import { definitionSteps } from '../planning/definitions.js';
import type { Handoff, Step } from '../planning/step.js';
import type { Kind } from './kind.js';

function inForce({ name }: SourceManifest, world: World): SourceInForce | undefined {
  return world.seen(sources).find((each) => each.name.toLowerCase() === name.toLowerCase());
}

/** A source is Flightline's own and is replaced whole: a trait that is no longer listed must not be kept. */
function differences(before: Fields, after: Fields): FieldChange[] {
  return Object.keys(omitFields({ ...after, ...before }, ['kind', 'on_drift']))
    .filter((field) => !isDeepStrictEqual(before[field], after[field]))
    .map((field) => ({ field, before: before[field] ?? null, after: after[field] ?? null }));
}

function definitionStep(
  name: string,
  current: SourceInForce | undefined,
  manifest: SourceManifest | null,
): Step {
  const effect: Handoff<SourceDefinition> = {
    type: 'handoff',
    to: 'audience-ingest',
    topic: sourceDefinitions,
    message: ({ id, version }) => ({ id, version, name, manifest: manifest && JSON.stringify(manifest) }),
    answered: false,
  };
  const action = manifest === null ? 'delete' : current ? 'update' : 'create';
  const changes = differences(current?.manifest ?? {}, { ...manifest });
  return { key: 'define', phase: 'definitions', subject: 'Source', action, changes, effect };
}

export const source: Kind<SourceManifest> = {
  lookups: () => [sources],

  plan(desired, world) {
    const current = inForce(desired.manifest, world);
    const step = definitionStep(desired.manifest.name, current, desired.manifest);
    return {
      exists: current !== undefined,
      steps: definitionSteps(desired, world, current?.version, step),
      warnings: current?.problem ? [current.problem] : [],
    };
  },

  planDeletion(desired, world) {
    const current = inForce(desired.manifest, world);
    const step = definitionStep(current?.name ?? desired.manifest.name, current, null);
    const version = current ? current.version : desired.handoff?.version;
    return { exists: current !== undefined, steps: definitionSteps(desired, world, version, step) };
  },
};
