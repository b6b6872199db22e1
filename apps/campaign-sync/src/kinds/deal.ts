import { type DealManifest, newDealFaults } from '#manifests';
import { describeRequest } from '../fields/describe.js';
import { type Fields, hasFields, listOf, omitFields, type XandrObject } from '../fields/fields.js';
import { patchFor } from '../fields/patch.js';
import { deals } from '../observing/listing.js';
import { checkCreation, findCoded, refuseIfFixed } from '../planning/coded-objects.js';
import { declaredFields } from '../planning/declared-fields.js';
import { deleteIfUnused } from '../planning/in-use.js';
import type { Phase, Step } from '../planning/step.js';
import { createStep, updateSteps } from '../planning/writes.js';
import type { Kind } from './kind.js';

const place = { phase: 'definitions', subject: 'Deal', listing: deals } as const;

function editSteps(phase: Phase, declared: Fields, current: XandrObject): Step[] {
  const patch = patchFor('Deal', declared, current);
  if (!hasFields(patch)) return [];
  // Xandr's page requires the price on every PUT, and prefers it to a floor_price beside it.
  const price = 'floor_price' in patch ? declared.ask_price : (current.ask_price ?? undefined);
  const body = omitFields({ ask_price: price, ...patch }, []);
  const changes = describeRequest('Deal', body, current);
  refuseIfFixed(changes, ['buyer']);
  return updateSteps({ ...place, key: phase, phase }, current.id, body, changes);
}

export const deal: Kind<DealManifest> = {
  lookups: () => [deals],

  plan(desired, world) {
    const current = findCoded(desired, world.seen(deals));
    const declared = declaredFields(desired.manifest, []);
    if (!current) {
      const warnings = checkCreation(desired.manifest, newDealFaults(desired.manifest));
      return {
        exists: false,
        steps: [createStep({ ...place, key: 'create' }, { version: 2, ...declared })],
        warnings,
      };
    }
    const stops = declared.active === false;
    const pause = stops ? editSteps('pause', { active: false }, current) : [];
    // Whatever is wrong with the rest, a deal that is to stop stops now. The rest is planned once it has.
    const rest =
      pause.length > 0 && world.purpose === 'apply'
        ? []
        : editSteps('definitions', omitFields(declared, stops ? ['active'] : []), current);
    return { exists: true, xandrId: current.id, steps: [...pause, ...rest] };
  },

  planDeletion(desired, world) {
    const current = findCoded(desired, world.seen(deals));
    if (!current) return { exists: false, steps: [] };
    const lineItemIds = listOf<unknown>(current.line_item_ids).map(Number);
    return {
      ...deleteIfUnused(place, current, { lineItemIds, harm: 'could stop serving' }, world),
      notes: ["The buyer's campaigns that target it stop serving, for good."],
    };
  },
};
