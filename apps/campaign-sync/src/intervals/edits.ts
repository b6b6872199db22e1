import type { FieldChange } from '#contracts';
import { unmetFields } from '../fields/compare.js';
import { describeChanges } from '../fields/describe.js';
import {
  type Fields,
  hasFields,
  listOf,
  omitFields,
  pickFields,
  type XandrObject,
} from '../fields/fields.js';
import { matchIntervals } from './match.js';
import { startOf } from './span.js';

export type IntervalEdit =
  | { action: 'add'; fields: Fields }
  | { action: 'change'; held: XandrObject; fields: Fields }
  | { action: 'drop'; held: XandrObject };

export const BUDGET_FIELDS = ['lifetime_budget', 'lifetime_budget_imps', 'daily_budget', 'daily_budget_imps'];
export const DATE_FIELDS = ['start_date', 'end_date'];
const SETTINGS = [
  ...DATE_FIELDS,
  ...BUDGET_FIELDS,
  'code',
  'enable_pacing',
  'lifetime_pacing',
  'lifetime_pacing_pct',
];

export function intervalsOf(object: Fields | undefined): XandrObject[] {
  return listOf(object?.budget_intervals);
}

export function changeOf(held: XandrObject, fields: Fields): IntervalEdit[] {
  return hasFields(fields) ? [{ action: 'change', held, fields }] : [];
}

/** What turns the object's intervals into the declared ones. Nothing, if none are declared. */
export function intervalEdits(declared: Fields, observed: Fields, now: Date): IntervalEdit[] {
  if (declared.budget_intervals === undefined) return [];
  const [wanted, held] = [listOf<Fields>(declared.budget_intervals), intervalsOf(observed)];
  const matches = matchIntervals(wanted, held, now);
  const kept = new Set(matches.values());
  const drops = held
    .filter((each) => !kept.has(each))
    .map((each) => ({ action: 'drop' as const, held: each }));
  const others = wanted.flatMap((interval): IntervalEdit[] => {
    const match = matches.get(interval);
    return match ? changeOf(match, unmetFields(interval, match)) : [{ action: 'add', fields: interval }];
  });
  return [...drops, ...others];
}

export function afterEdits(held: XandrObject[], edits: IntervalEdit[]): Fields[] {
  const edited = held.flatMap((interval): Fields[] => {
    const edit = editOf(interval, edits);
    return edit?.action === 'drop' ? [] : [{ ...interval, ...edit?.fields }];
  });
  return [...edited, ...edits.flatMap((edit) => (edit.action === 'add' ? [edit.fields] : []))];
}

function editOf(interval: XandrObject, edits: IntervalEdit[]): IntervalEdit | undefined {
  return edits.find((edit) => edit.action !== 'add' && edit.held.id === interval.id);
}

function settingsOf(interval: Fields): Fields {
  return pickFields(interval, (name, value) => SETTINGS.includes(name) && value != null);
}

function entryFor(edit: IntervalEdit): Fields {
  if (edit.action === 'drop') return { id: edit.held.id, start_date: null, end_date: null };
  return edit.action === 'add' ? edit.fields : { id: edit.held.id, ...edit.fields };
}

/** For an order, whose intervals Xandr merges by id. */
export function editedEntries(edits: IntervalEdit[]): Fields[] {
  return edits.map(entryFor);
}

/** For a line item: right whether Xandr merges the list or replaces it, which its pages leave open. */
export function allEntries(held: XandrObject[], edits: IntervalEdit[]): Fields[] {
  const untouched = held.filter((interval) => !editOf(interval, edits));
  return [
    ...edits.map((edit) => ({ ...(edit.action === 'change' && settingsOf(edit.held)), ...entryFor(edit) })),
    ...untouched.map((interval) => ({ id: interval.id, ...settingsOf(interval) })),
  ];
}

export function describeEdits(edits: IntervalEdit[]): FieldChange[] {
  return edits.flatMap((edit) => {
    const start = startOf(edit.action === 'add' ? edit.fields : edit.held);
    const field = `budget_intervals[${start.replace(' 00:00:00', '')}]`;
    if (edit.action === 'change') return describeChanges(edit.fields, edit.held, `${field}.`);
    if (edit.action === 'add') return { field, before: null, after: omitFields(edit.fields, ['id']) };
    return { field, before: settingsOf(edit.held), after: null };
  });
}
