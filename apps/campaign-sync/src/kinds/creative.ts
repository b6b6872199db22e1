import { type CreativeManifest, newCreativeFaults } from '#manifests';
import { ARTWORK_FIELDS, artworkFor, templateFor } from '../creatives/artwork.js';
import { auditWarnings, obstacleOf } from '../creatives/audit.js';
import { describeRequest } from '../fields/describe.js';
import { type Fields, type XandrObject } from '../fields/fields.js';
import { patchFor } from '../fields/patch.js';
import { creativesOf } from '../line-item-parts/references.js';
import { creatives, lineItems } from '../observing/listing.js';
import type { Desired } from '../observing/world.js';
import { checkCreation, findCoded } from '../planning/coded-objects.js';
import { declaredFields } from '../planning/declared-fields.js';
import { deleteIfUnused } from '../planning/in-use.js';
import type { ObjectPlan } from '../planning/step.js';
import { createStep, type Place, updateSteps } from '../planning/writes.js';
import type { Kind } from './kind.js';

type Creative = Desired<CreativeManifest>;

function placeOf({ manifest }: Creative, key: string): Place {
  return { key, phase: 'definitions', subject: 'Creative', listing: creatives(manifest.advertiser_id) };
}

/** A template that Xandr holds stays, unless the artwork is replaced. */
function settingsOf({ manifest }: Creative, sendsArtwork: boolean): Fields {
  const id = sendsArtwork ? templateFor(manifest) : undefined;
  return {
    ...(id && { template: { id } }),
    ...declaredFields(manifest, ['advertiser_id', ...ARTWORK_FIELDS]),
  };
}

function planCreation(desired: Creative): ObjectPlan {
  const warnings = checkCreation(desired.manifest, newCreativeFaults(desired.manifest));
  const artwork = artworkFor(desired.manifest, {});
  const settings = settingsOf(desired, true);
  const { changes, effect, ...step } = createStep(placeOf(desired, 'create'), settings);
  return {
    exists: false,
    steps: [
      {
        ...step,
        changes: [...changes, ...artwork.changes],
        effect: { ...effect, body: { ...settings, ...artwork.body } },
      },
    ],
    warnings,
  };
}

function staleTwins({ manifest }: Creative, body: Fields, current: XandrObject): string[] {
  return (['media_url', 'content'] as const)
    .filter((name) => name in body && !(`${name}_secure` in body) && !('file_name' in body))
    .filter((name) => current[`${name}_secure`] && manifest[`${name}_secure`] === undefined)
    .map((name) => `${name} changes and ${name}_secure does not, so https pages go on showing the old one.`);
}

/** Only what differs is sent: Xandr may take any write of an audited field for a change. */
function planChange(desired: Creative, current: XandrObject): ObjectPlan {
  const artwork = artworkFor(desired.manifest, current);
  const settings = patchFor('Creative', settingsOf(desired, artwork.changes.length > 0), current);
  const body = { ...settings, ...artwork.body };
  const changes = [...describeRequest('Creative', settings, current), ...artwork.changes];
  const obstacle = obstacleOf(current, current.audit_status === 'no_audit');
  return {
    exists: true,
    xandrId: current.id,
    steps: updateSteps(placeOf(desired, 'creative'), current.id, body, changes),
    warnings: [
      ...auditWarnings(body, current),
      ...staleTwins(desired, body, current),
      ...(artwork.warnings ?? []),
    ],
    alerts: obstacle ? [`It ${obstacle}.`] : [],
  };
}

export const creative: Kind<CreativeManifest> = {
  lookups: ({ manifest: { advertiser_id }, deleting }) => [
    creatives(advertiser_id),
    ...(deleting ? [lineItems(advertiser_id)] : []),
  ],

  plan(desired, world) {
    const current = findCoded(desired, world.seen(creatives(desired.manifest.advertiser_id)));
    return current ? planChange(desired, current) : planCreation(desired);
  },

  planDeletion(desired, world) {
    const { advertiser_id } = desired.manifest;
    const listing = creatives(advertiser_id);
    const current = findCoded(desired, world.seen(listing));
    if (!current) return { exists: false, steps: [] };
    const lineItemIds = world
      .seen(lineItems(advertiser_id))
      .all()
      .filter((item) => creativesOf(item).some(({ id }) => Number(id) === current.id))
      .map(({ id }) => id);
    const use = { lineItemIds, harm: 'could stop serving' };
    return deleteIfUnused({ subject: 'Creative', listing }, current, use, world);
  },
};
