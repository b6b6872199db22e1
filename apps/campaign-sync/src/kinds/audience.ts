import { type AudienceDefinition, audienceDefinitions, type AudienceReply } from '#contracts';
import type { AudienceManifest } from '#manifests';
import { describeChanges } from '../fields/describe.js';
import { omitFields } from '../fields/fields.js';
import { audienceNamed, rulePreview, segments } from '../observing/peer-lookups.js';
import type { Desired, World } from '../observing/world.js';
import { declaredFields } from '../planning/declared-fields.js';
import { definitionSteps } from '../planning/definitions.js';
import { PlanError } from '../planning/plan-error.js';
import type { Handoff, Step } from '../planning/step.js';
import type { Kind } from './kind.js';

/** avro-encoder may still be reporting on the definition before this one. */
const BLOCKED_GRACE_MS = 10_000;

function changesRule({ where }: AudienceManifest, current: AudienceReply | undefined): boolean {
  return where !== undefined && where !== (current?.where ?? null);
}

function refuseNewSegment(
  { key, segment_id }: AudienceManifest,
  current: AudienceReply | undefined,
  world: World,
): void {
  if (!current || segment_id === undefined || segment_id === current.segment_id) return;
  const filled = world.seen(segments).get(key.toLowerCase())?.segment_id;
  if (filled == null || filled === segment_id) return;
  throw new PlanError(
    `It fills segment ${filled}, and its members would stay there if segment_id changed. ` +
      'Keep that segment, or make an audience with another key.',
  );
}

function definitionStep(manifest: AudienceManifest, current: AudienceReply | undefined): Step {
  const declared = declaredFields(manifest, []);
  const { name = null, ttl_minutes = null, segment_id = null, where = null } = { ...current, ...manifest };
  const key = current?.key ?? manifest.key;
  const effect: Handoff<AudienceDefinition> = {
    type: 'handoff',
    to: 'audience-ingest',
    topic: audienceDefinitions,
    message: ({ id, version }) => ({ id, version, key, name, ttl_minutes, segment_id, where }),
    answered: false,
  };
  const changes = describeChanges(current ? omitFields(declared, ['key']) : declared, { ...current });
  return {
    key: 'define',
    phase: 'definitions',
    subject: 'Audience',
    action: current ? 'update' : 'create',
    changes,
    effect,
  };
}

/** Holds an apply until the segment is there, unless avro-encoder cannot be asked. */
function awaitSegment({ manifest, handoff }: Desired<AudienceManifest>, world: World, step: Step): Step[] {
  const known = world.seenIfAny(segments);
  const segment = known?.get(manifest.key.toLowerCase());
  if (!handoff || !known || segment?.segment_id != null) return [];
  if (segment?.status === 'blocked' && world.now.getTime() - handoff.version > BLOCKED_GRACE_MS)
    throw new PlanError(`It has no segment in Xandr: ${segment.problem}`);
  return [{ ...step, waitingFor: 'its segment in Xandr' }];
}

export const audience: Kind<AudienceManifest> = {
  lookups({ manifest }, world) {
    const inForce = audienceNamed(manifest.key);
    const previews =
      world.purpose === 'report' &&
      world.hasObserved(inForce) &&
      changesRule(manifest, world.seenIfAny(inForce));
    return [inForce, segments, ...(previews ? [rulePreview(manifest.key, manifest.where ?? null)] : [])];
  },

  plan(desired, world) {
    const { manifest } = desired;
    const current = world.seen(audienceNamed(manifest.key));
    refuseNewSegment(manifest, current, world);
    const step = definitionStep(manifest, current);
    const steps = definitionSteps(desired, world, current?.version, step);
    const segment = world.seenIfAny(segments)?.get(manifest.key.toLowerCase());
    const preview = world.seenIfAny(rulePreview(manifest.key, null));
    return {
      exists: current !== undefined,
      xandrId: segment?.segment_id ?? undefined,
      steps: steps.length > 0 ? steps : awaitSegment(desired, world, step),
      notes: preview && [
        `Contacts under the new rule: ${preview.join} would join and ${preview.leave} would leave.`,
      ],
      warnings: segment?.problem ? [segment.problem] : [],
    };
  },

  planDeletion({ manifest }) {
    throw new PlanError(
      'An audience cannot be deleted, because its record of who left must outlive it. ' +
        `Empty it with \`flightline import EMPTY_FILE --audience ${manifest.key} --replace --force\`.`,
    );
  },
};
