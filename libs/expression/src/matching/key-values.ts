import { isOrdering } from '../syntax/tree.js';
import { readKvExpression } from '../xandr/read.js';
import { toPredicate } from './predicate.js';
import { equalsAny, orderedAgainst } from './value-tests.js';

/** The key/values of an ad request. A key may come more than once. */
export type KeyValues = readonly (readonly [key: string, value: string | number])[];

/** Whether a request with these key/values passes a `kv_expression`. */
export function matchesKeyValues(kvExpression: unknown, keyValues: KeyValues): boolean {
  const byKey = Map.groupBy(keyValues, ([key]) => key.toLowerCase());
  const matches = toPredicate<typeof byKey>(readKvExpression(kvExpression), ({ operator, key, values }) => {
    const test = isOrdering(operator) ? orderedAgainst(operator, values[0]) : equalsAny(values);
    return (request) => request.get(key.toLowerCase())?.some(([, value]) => test?.(value)) ?? false;
  });
  return matches(byKey);
}
