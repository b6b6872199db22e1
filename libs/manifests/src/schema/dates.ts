import { z } from 'zod';

const DATE_OR_TIME = /^\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?$/;
const FORM = 'must be YYYY-MM-DD or YYYY-MM-DD hh:mm:ss, with no zone: "timezone" sets that';

/** Milliseconds of a wall-clock time, read as if it were in UTC. */
export function wallClock(date: string): number {
  return Date.parse(`${date.replace(' ', 'T')}Z`);
}

function exists(date: string): boolean {
  const time = wallClock(date);
  return !Number.isNaN(time) && new Date(time).toISOString().startsWith(date.replace(' ', 'T'));
}

function boundary(timeOfDay: string): z.ZodType<string, string> {
  const completed = (date: string): string =>
    date.replace('T', ' ') + ` ${timeOfDay}`.slice(date.length - 10);
  return z
    .string()
    .regex(DATE_OR_TIME, { error: FORM, abort: true })
    .refine((date) => exists(completed(date)), 'is not on the calendar')
    .transform(completed);
}

/** A date alone means the whole day, so it starts at midnight and ends a second before the next. */
export const startDate = boundary('00:00:00');
export const endDate = boundary('23:59:59');
export const day = z.iso.date('must be YYYY-MM-DD');

const offsetFormats = new Map<string, Intl.DateTimeFormat>();

function offsetMinutes(zone: string, time: number): number {
  const format =
    offsetFormats.get(zone) ?? new Intl.DateTimeFormat('en', { timeZone: zone, timeZoneName: 'longOffset' });
  offsetFormats.set(zone, format);
  const [, sign, hours, minutes] = /GMT([+-])(\d\d):(\d\d)/.exec(format.format(time)) ?? [];
  return sign ? Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) : 0;
}

export function isTimezone(zone: string): boolean {
  try {
    return /^[A-Z]/.test(zone) && Number.isInteger(offsetMinutes(zone, 0));
  } catch {
    return false;
  }
}

/** The instant at which clocks in `zone` show `date`. */
export function instant(date: string, zone: string): number {
  const wall = wallClock(date);
  const guess = wall - offsetMinutes(zone, wall) * 60_000;
  return wall - offsetMinutes(zone, guess) * 60_000;
}

const WINTER_AND_SUMMER = [Date.UTC(2026, 0, 1), Date.UTC(2026, 6, 1)];

export const timezone = z
  .string()
  .refine(isTimezone, { error: 'must be a time zone such as America/New_York, EST5EDT or UTC', abort: true })
  .refine(
    (zone) => WINTER_AND_SUMMER.every((time) => offsetMinutes(zone, time) % 60 === 0),
    'must be a whole number of hours from UTC: Xandr supports no other time zone',
  );
