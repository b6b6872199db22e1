import { quote } from '#identity';
import { ExpressionError } from '../syntax/expression-error.js';
import { parse } from '../syntax/parse.js';
import { type Comparison, comparisonsOf, isOrdering, SYMBOLS, type Value } from '../syntax/tree.js';
import { type Predicate, toPredicate } from './predicate.js';
import { equalsAny, orderedAgainst, type ValueTest } from './value-tests.js';

type Traits = Record<string, unknown>;

export interface Where {
  matches: Predicate<Traits>;
  /** The traits that the rule may read. `address.city` lists both itself and `address`. */
  traits: string[];
}

/** Turns an audience's `where` into a test of a contact's traits, or throws an `ExpressionError`. */
export function compileWhere(source: string): Where {
  const expression = parse(source);
  const names = comparisonsOf(expression).flatMap(({ key }) => [key, key.split('.', 1).join()]);
  return {
    matches: toPredicate(expression, (comparison) => compareTrait(comparison, source)),
    traits: [...new Set(names)],
  };
}

function isNull({ text, quoted }: Value): boolean {
  return !quoted && text.toLowerCase() === 'null';
}

function testOf({ operator, values }: Comparison, source: string): ValueTest {
  if (!isOrdering(operator)) return equalsAny(values.filter((value) => !isNull(value)));
  const [bound] = values;
  const test = orderedAgainst(operator, bound);
  if (test) return test;
  throw new ExpressionError(
    `${SYMBOLS[operator]} needs a number such as 25.3 or a date such as 2027-03-01, not ${quote(bound.text)}`,
    { source, at: bound.at },
  );
}

function compareTrait(comparison: Comparison, source: string): Predicate<Traits> {
  const read = readerOf(comparison.key);
  const test = testOf(comparison, source);
  const matchesMissing = comparison.values.some(isNull);
  const passes = (found: unknown): boolean =>
    (typeof found === 'string' || typeof found === 'number' || typeof found === 'boolean') && test(found);
  return (traits) => {
    const found = read(traits);
    if (found == null) return matchesMissing;
    if (!Array.isArray(found)) return passes(found);
    return found.length === 0 ? matchesMissing : found.some(passes);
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
