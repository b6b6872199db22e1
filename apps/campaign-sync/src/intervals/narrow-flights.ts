import type { Fields, XandrObject } from '../fields/fields.js';
import { afterEdits, changeOf, type IntervalEdit } from './edits.js';
import { contains, endOf, overlaps, startOf } from './span.js';

/** Cuts each flight that would stick out of `room` down to the days that it has both now and afterwards. */
export function narrowFlights(held: XandrObject[], edits: IntervalEdit[], room: Fields[]): IntervalEdit[] {
  const narrowing = edits.flatMap((edit): IntervalEdit[] => {
    if (edit.action === 'add' || room.some((interval) => contains(interval, edit.held))) return [];
    const wanted = edit.action === 'change' ? { ...edit.held, ...edit.fields } : undefined;
    if (!wanted || !overlaps(wanted, edit.held)) return [{ action: 'drop', held: edit.held }];
    return changeOf(edit.held, {
      ...(startOf(wanted) > startOf(edit.held) && { start_date: wanted.start_date }),
      ...(endOf(wanted) < endOf(edit.held) && { end_date: wanted.end_date }),
    });
  });
  // A line item without flights has no budget to stop it.
  return afterEdits(held, narrowing).length > 0 ? narrowing : [];
}
