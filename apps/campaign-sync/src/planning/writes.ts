import type { FieldChange } from '#contracts';
import { describeChanges } from '../fields/describe.js';
import { type Fields, pickFields, type XandrObject } from '../fields/fields.js';
import type { Listing } from '../observing/listing.js';
import type { Step, XandrWrite } from './step.js';

export type Place = Pick<Step, 'key' | 'phase' | 'subject' | 'needs' | 'waitingFor'> & { listing: Listing };

export function createStep({ listing, ...place }: Place, body: Fields): Step & { effect: XandrWrite } {
  const changes = describeChanges(body, {});
  return { ...place, action: 'create', changes, effect: { type: 'write', method: 'POST', listing, body } };
}

/** No step where nothing changes. */
export function updateSteps(
  { listing, ...place }: Place,
  id: number | undefined,
  body: Fields,
  changes: FieldChange[],
): Step[] {
  if (changes.length === 0) return [];
  return [
    { ...place, action: 'update', changes, effect: { type: 'write', method: 'PUT', listing, id, body } },
  ];
}

/** Deletion is for good, so the record of it keeps the object's settings. */
export function deleteStep({ listing, ...place }: Place, object: XandrObject, settings: Fields): Step {
  const changes = Object.entries(pickFields(settings, (_, value) => value != null)).map(
    ([field, before]) => ({
      field,
      before,
      after: null,
    }),
  );
  return {
    ...place,
    action: 'delete',
    changes,
    effect: { type: 'write', method: 'DELETE', listing, id: object.id },
  };
}
