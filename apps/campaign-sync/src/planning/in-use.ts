import { writableFields, type XandrKind } from '#manifests';
import type { XandrObject } from '../fields/fields.js';
import type { Listing } from '../observing/listing.js';
import type { World } from '../observing/world.js';
import { findObject } from './advertiser-objects.js';
import { PlanError } from './plan-error.js';
import type { Need, ObjectPlan } from './step.js';
import { deleteStep } from './writes.js';

interface Use {
  lineItemIds: number[];
  /** What losing the object would do to those line items. */
  harm: string;
}

/** Throws unless every line item that uses an object is deleted with it. Returns those, which must go first. */
function refuseIfUsed({ lineItemIds, harm }: Use, world: World): Need[] {
  const going = world.ofKind('LineItem').filter(({ deleting }) => deleting);
  const identities = new Map(going.map((each) => [findObject(each, world)?.id, each.identity]));
  const staying = lineItemIds.filter((id) => !identities.has(id));
  if (staying.length > 0)
    throw new PlanError(
      `Line items use it (ids ${staying.slice(0, 5).join(', ')}${staying.length > 5 ? ', …' : ''}), and ${harm}. ` +
        'Take it off them first, or delete them with it.',
    );
  return lineItemIds.map((id) => ({ identity: identities.get(id)!, through: 'line-item' }));
}

/** The plan that deletes something that line items may use, such as a creative. */
export function deleteIfUnused(
  { subject, listing }: { subject: XandrKind; listing: Listing },
  current: XandrObject,
  use: Use,
  world: World,
): ObjectPlan {
  const place = {
    key: 'delete',
    phase: 'shrink',
    subject,
    listing,
    needs: refuseIfUsed(use, world),
  } as const;
  return {
    exists: true,
    xandrId: current.id,
    steps: [deleteStep(place, current, writableFields(subject, current))],
  };
}
