import { quote } from '#identity';
import { ExpressionError } from '../syntax/expression-error.js';
import { parse } from '../syntax/parse.js';
import { mentionsNow, offsetFromNowMs } from '../syntax/relative-time.js';
import {
  type Comparison,
  comparisonsOf,
  type Expression,
  isComparison,
  isOrdering,
  SYMBOLS,
  type Value,
} from '../syntax/tree.js';
import { type Predicate, toPredicate } from './predicate.js';
import {
  comparedText,
  equalsAny,
  isPlainText,
  orderedAgainst,
  orderedAgainstNow,
  toMoment,
  type Scalar,
  type ValueTest,
} from './value-tests.js';

export type Traits = Record<string, unknown>;

/** A condition without which a rule never matches: the trait `key` is one of `texts`. */
export interface Gate {
  key: string;
  texts: string[];
  /** What a contact has under `key`, spelt as `texts` are. */
  textsOf(this: void, traits: Traits): string[];
}

export interface Where {
  matches: Predicate<Traits>;
  /** The first moment after `nowMs` at which time alone changes the answer; null if it never will. */
  nextChangeMs(traits: Traits, nowMs: number): number | null;
  /** The traits that the rule may read. `address.city` lists both itself and `address`. */
  traits: string[];
  gates: Gate[];
}

/** Turns an audience's `where` into a test of a contact's traits, or throws an `ExpressionError`. */
export function compileWhere(source: string): Where {
  const expression = parse(source);
  const names = comparisonsOf(expression).flatMap(({ key }) => [key, key.split('.', 1).join()]);
  const matches = toPredicate(expression, (comparison) => compareTrait(comparison, source));
  const clocks = comparisonsOf(expression).flatMap(turningPointsOf);
  return {
    matches,
    nextChangeMs(traits, nowMs) {
      if (clocks.length === 0) return null;
      const present = matches(traits, nowMs);
      const moments = clocks.flatMap((clock) => clock(traits)).filter((ms) => ms > nowMs);
      return moments.sort((a, b) => a - b).find((ms) => matches(traits, ms) !== present) ?? null;
    },
    traits: [...new Set(names)],
    gates: gatesOf(expression),
  };
}

function gatesOf(expression: Expression): Gate[] {
  if (!isComparison(expression))
    return expression.operator === 'and' ? expression.operands.flatMap(gatesOf) : [];
  const { operator, key, values } = expression;
  const isEquality = operator === 'eq' || operator === 'in';
  if (!isEquality || values.some((value) => isNull(value) || !isPlainText(value))) return [];
  const read = readerOf(key);
  const textsOf = (traits: Traits): string[] => {
    const found = read(traits);
    return (Array.isArray(found) ? found : [found]).filter(isScalar).map(comparedText);
  };
  return [{ key, texts: values.map(({ text }) => comparedText(text)), textsOf }];
}

/** A comparison with `now` can turn only when its bound reaches one of the trait's values, or passes it. */
function turningPointsOf({ operator, key, values }: Comparison): ((traits: Traits) => number[])[] {
  const offsetMs = isOrdering(operator) ? offsetFromNowMs(values[0]) : undefined;
  if (offsetMs === undefined) return [];
  const read = readerOf(key);
  return [
    (traits) =>
      [read(traits)]
        .flat()
        .filter(isScalar)
        .flatMap((found) => [0, 1].map((past) => toMoment(found) - offsetMs + past)),
  ];
}

function isScalar(found: unknown): found is Scalar {
  return typeof found === 'string' || typeof found === 'number' || typeof found === 'boolean';
}

function isNull({ text, quoted }: Value): boolean {
  return !quoted && text.toLowerCase() === 'null';
}

function testOf({ operator, values }: Comparison, source: string): ValueTest {
  if (!isOrdering(operator)) return equalsAny(values.filter((value) => !isNull(value)));
  const [bound] = values;
  const offsetMs = offsetFromNowMs(bound);
  const test =
    offsetMs === undefined ? orderedAgainst(operator, bound) : orderedAgainstNow(operator, offsetMs);
  if (test) return test;
  if (mentionsNow(bound))
    throw new ExpressionError(
      `write a time as now - 30d or now + 12h, with the unit s, m, h or d, not ${quote(bound.text)}`,
      { source, at: bound.at },
    );
  throw new ExpressionError(
    `${SYMBOLS[operator]} needs a number such as 25.3 or a date such as 2027-03-01 or now - 30d, not ${quote(bound.text)}`,
    { source, at: bound.at },
  );
}

function compareTrait(comparison: Comparison, source: string): Predicate<Traits> {
  const read = readerOf(comparison.key);
  const test = testOf(comparison, source);
  const matchesMissing = comparison.values.some(isNull);
  return (traits, nowMs) => {
    const found = read(traits);
    if (found == null) return matchesMissing;
    if (!Array.isArray(found)) return isScalar(found) && test(found, nowMs);
    return found.length === 0 ? matchesMissing : found.some((each) => isScalar(each) && test(each, nowMs));
  };
}

// Only own properties: no contact has a trait named `constructor` by birth.
function ownValue(object: unknown, name: string): unknown {
  const isOwn = typeof object === 'object' && object !== null && Object.hasOwn(object, name);
  return isOwn ? (object as Traits)[name] : undefined;
}

function readerOf(key: string): (traits: Traits) => unknown {
  const path = key.split('.');
  if (path.length === 1) return (traits) => ownValue(traits, key);
  return (traits) => ownValue(traits, key) ?? path.reduce<unknown>(ownValue, traits);
}
