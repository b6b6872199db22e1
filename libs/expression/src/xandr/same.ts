import { isDeepStrictEqual } from 'node:util';
import { ExpressionError } from '../syntax/expression-error.js';
import { type Expression, isComparison } from '../syntax/tree.js';
import { readKvExpression } from './read.js';
import { flatten, identityOf } from './simplify.js';

/** Whether two `kv_expression`s differ only in order, case, nesting, or how equalities are listed. */
export function sameKeyValues(left: unknown, right: unknown): boolean {
  if (left == null || right == null) return left == null && right == null;
  try {
    return canonical(flatten(readKvExpression(left))) === canonical(flatten(readKvExpression(right)));
  } catch (error) {
    if (error instanceof ExpressionError) return isDeepStrictEqual(left, right);
    throw error;
  }
}

function canonical(expression: Expression): string {
  return joinDistinct('or', alternativesOf(expression));
}

function joinDistinct(operator: string, parts: string[]): string {
  const distinct = [...new Set(parts)].sort();
  return distinct.length === 1 ? distinct.join() : `${operator}(${distinct.join()})`;
}

function alternativesOf(expression: Expression): string[] {
  if (isComparison(expression)) {
    const operator = expression.operator === 'in' ? 'eq' : expression.operator;
    const key = expression.key.toLowerCase();
    return expression.values.map((value) => JSON.stringify([operator, key, identityOf(value)]));
  }
  if (expression.operator === 'not') return [`not(${canonical(expression.operands[0])})`];
  if (expression.operator === 'or') return expression.operands.flatMap(alternativesOf);
  return [joinDistinct('and', expression.operands.map(canonical))];
}
