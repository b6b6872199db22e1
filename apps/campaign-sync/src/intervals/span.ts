import type { Fields } from '../fields/fields.js';

/** Xandr's `YYYY-MM-DD hh:mm:ss` sorts as text, and this sorts after all of it. */
const FOR_EVER = '9999-99';

export function startOf(interval: Fields): string {
  return typeof interval.start_date === 'string' ? interval.start_date : '';
}

export function endOf(interval: Fields): string {
  return typeof interval.end_date === 'string' ? interval.end_date : FOR_EVER;
}

export function overlaps(one: Fields, other: Fields): boolean {
  return startOf(one) <= endOf(other) && startOf(other) <= endOf(one);
}

export function contains(outer: Fields, inner: Fields): boolean {
  return startOf(outer) <= startOf(inner) && endOf(inner) <= endOf(outer);
}

export function inTimeOrder<T extends Fields>(intervals: T[]): T[] {
  return intervals.toSorted((one, other) => startOf(one).localeCompare(startOf(other)));
}

/** The intervals' own zone is not needed: a day's margin covers every offset. */
export function hasEnded(interval: Fields, now: Date): boolean {
  const yesterday = new Date(now.getTime() - 86_400_000).toISOString().replace('T', ' ');
  return endOf(interval) < yesterday;
}
