import { type Fields, omitFields, pickFields, type XandrObject } from '../fields/fields.js';
import { afterEdits, BUDGET_FIELDS, changeOf, DATE_FIELDS, type IntervalEdit } from './edits.js';
import { endOf, overlaps, startOf } from './span.js';

const MAX_INTERVALS = 52;

export interface StagedEdits {
  /** Makes room, before the line items change. */
  before: IntervalEdit[];
  /** Takes room away, once they have. */
  after: IntervalEdit[];
  /** Old and new dates cannot stand together, so `before` sets the new ones and flights must give way first. */
  movesDatesFirst: boolean;
}

function cutBudgets(held: Fields, fields: Fields): string[] {
  // One limit that replaces another goes in with it, or the order would have none for a moment.
  const liftsALimit = BUDGET_FIELDS.some((name) => fields[name] === null);
  return BUDGET_FIELDS.filter((name) => {
    if (fields[name] == null) return false;
    return held[name] == null ? !liftsALimit : Number(fields[name]) < Number(held[name]);
  });
}

function cutDates(held: Fields, fields: Fields): string[] {
  const changed = { ...held, ...fields };
  return [
    ...(startOf(changed) > startOf(held) ? ['start_date'] : []),
    ...(endOf(changed) < endOf(held) ? ['end_date'] : []),
  ];
}

/** Pacing depends on dates and budgets, so it is turned off with the first write and on with the last. */
function withoutCuts(fields: Fields, cuts: string[]): Fields {
  if (cuts.length === 0) return fields;
  const raises = [...DATE_FIELDS, ...BUDGET_FIELDS].filter((name) => !cuts.includes(name));
  return pickFields(fields, (name, value) => raises.includes(name) || (name === 'lifetime_pacing' && !value));
}

function stage(edits: IntervalEdit[], movesDatesFirst: boolean): StagedEdits {
  const staged: StagedEdits = { before: [], after: [], movesDatesFirst };
  for (const edit of edits) {
    if (edit.action !== 'change') {
      staged[edit.action === 'add' || movesDatesFirst ? 'before' : 'after'].push(edit);
      continue;
    }
    const { held, fields } = edit;
    const early = withoutCuts(fields, [
      ...cutBudgets(held, fields),
      ...(movesDatesFirst ? [] : cutDates(held, fields)),
    ]);
    staged.before.push(...changeOf(held, early));
    staged.after.push(...changeOf(held, omitFields(fields, Object.keys(early))));
  }
  return staged;
}

function canStandTogether(intervals: Fields[]): boolean {
  if (intervals.length > MAX_INTERVALS) return false;
  if (intervals.length > 1 && intervals.some((interval) => interval.end_date == null)) return false;
  return intervals.every((one, index) => !intervals.slice(index + 1).some((other) => overlaps(one, other)));
}

/** Splits an order's edits so that its line items fit inside it at every moment. */
export function stageOrderEdits(held: XandrObject[], edits: IntervalEdit[]): StagedEdits {
  const widened = stage(edits, false);
  return edits.length === 0 || canStandTogether(afterEdits(held, widened.before))
    ? widened
    : stage(edits, true);
}
