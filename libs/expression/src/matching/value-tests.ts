import { isNumber, looksLikeNumber, type Ordering, type Value } from '../syntax/tree.js';

export type Scalar = string | number | boolean;
export type ValueTest = (found: Scalar, nowMs?: number) => boolean;

const NUMERIC_TEXT = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const LONG_INTEGER = /^-?[1-9]\d{15,}$/;
const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d(?::?\d\d)?)?)?$/;

const ORDERINGS: Record<Ordering, (found: number, bound: number) => boolean> = {
  lt: (found, bound) => found < bound,
  lte: (found, bound) => found <= bound,
  gt: (found, bound) => found > bound,
  gte: (found, bound) => found >= bound,
};

/** NaN, which fails every comparison, for what is no number. `Number` alone reads "" and false as 0. */
function toNumber(found: Scalar): number {
  if (typeof found === 'number') return found;
  return typeof found === 'string' && NUMERIC_TEXT.test(found.trim()) ? Number(found) : NaN;
}

/** A time without a zone is UTC, so that replicas agree wherever they run. */
function toTime(found: Scalar): number {
  const [, day, time = '00:00', zone = 'Z'] = (typeof found === 'string' && ISO_TIME.exec(found)) || [];
  if (!day) return NaN;
  // Date.parse reads 30 February as a day in March.
  if (new Date(day).getUTCDate() !== Number(day.slice(-2))) return NaN;
  return Date.parse(`${day}T${time}${zone.length === 3 ? `${zone}:00` : zone}`);
}

/** Scans once from the left, so that no pattern can make matching slow. */
function wildcardTest(pattern: string): (text: string) => boolean {
  const [prefix = '', ...middle] = pattern.split('*');
  const suffix = middle.pop() ?? '';
  return (text) => {
    if (!text.startsWith(prefix) || !text.endsWith(suffix)) return false;
    let from = prefix.length;
    for (const part of middle) {
      const at = text.indexOf(part, from);
      if (at < 0) return false;
      from = at + part.length;
    }
    return from <= text.length - suffix.length;
  };
}

export function comparedText(found: Scalar): string {
  return String(found).toLowerCase();
}

/** A long id is compared digit by digit, because a double would round it. */
function isComparedAsNumber(value: Value): boolean {
  return isNumber(value) && !LONG_INTEGER.test(value.text);
}

/** Whether it equals only what has the same `comparedText`. */
export function isPlainText(value: Value): boolean {
  return !isComparedAsNumber(value) && !value.text.includes('*');
}

export function equalsAny(values: Value[]): ValueTest {
  const numbers = new Set<number>();
  const texts = new Set<string>();
  const patterns: ((text: string) => boolean)[] = [];
  for (const value of values) {
    if (isPlainText(value)) texts.add(comparedText(value.text));
    else if (isComparedAsNumber(value)) numbers.add(Number(value.text));
    else patterns.push(wildcardTest(comparedText(value.text)));
  }
  return (found) => {
    if (numbers.size > 0 && numbers.has(toNumber(found))) return true;
    if (texts.size === 0 && patterns.length === 0) return false;
    const text = comparedText(found);
    return texts.has(text) || patterns.some((matches) => matches(text));
  };
}

/** Undefined when the bound is neither a number nor an ISO date. */
export function orderedAgainst(operator: Ordering, { text }: Value): ValueTest | undefined {
  const read = looksLikeNumber(text) ? toNumber : toTime;
  const bound = read(text);
  const holds = ORDERINGS[operator];
  return Number.isNaN(bound) ? undefined : (found) => holds(read(found), bound);
}

/** A trait as a moment: an ISO time, or seconds, milliseconds, microseconds or nanoseconds since 1970, told apart by size. */
export function toMoment(found: Scalar): number {
  let count = toNumber(found);
  if (Number.isNaN(count)) return toTime(found);
  // Smaller numbers, such as 20270301 or a count of days, would be read as moments before 1973.
  if (!(count >= 1e8 && count < 1e20)) return NaN;
  if (count < 1e11) return Math.floor(count * 1000);
  while (count >= 1e14) count /= 1000;
  return Math.floor(count);
}

export function orderedAgainstNow(operator: Ordering, offsetMs: number): ValueTest {
  const holds = ORDERINGS[operator];
  return (found, nowMs = Date.now()) => holds(toMoment(found), nowMs + offsetMs);
}
