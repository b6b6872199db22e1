export interface Value {
  text: string;
  /** Quotes make text of what would be a number: `"5"` is not `5`. */
  quoted: boolean;
  /** Offset in the source, for messages. */
  at: number;
}

export type Ordering = 'lt' | 'lte' | 'gt' | 'gte';

/** Every operator but `in` has exactly one value. */
export interface Comparison {
  operator: 'eq' | 'neq' | 'in' | Ordering;
  key: string;
  values: [Value, ...Value[]];
  at: number;
}

export interface Junction {
  operator: 'and' | 'or';
  operands: Expression[];
}

export interface Negation {
  operator: 'not';
  operands: [Expression];
}

export type Expression = Comparison | Junction | Negation;

export const SYMBOLS = { eq: '==', neq: '!=', lt: '<', lte: '<=', gt: '>', gte: '>=' } as const;

// No leading zeros, so that a postal code such as 01234 stays text.
const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;

export function looksLikeNumber(text: string): boolean {
  return NUMBER.test(text);
}

export function isNumber(value: Value): boolean {
  return !value.quoted && looksLikeNumber(value.text);
}

export function isComparison(expression: Expression): expression is Comparison {
  return 'key' in expression;
}

export function isOrdering(operator: string): operator is Ordering {
  return operator === 'lt' || operator === 'lte' || operator === 'gt' || operator === 'gte';
}

export function comparisonsOf(expression: Expression): Comparison[] {
  return isComparison(expression) ? [expression] : expression.operands.flatMap(comparisonsOf);
}

/** Xandr's logical depth: the longest chain of AND, OR and NOT. */
export function depthOf(expression: Expression): number {
  if (isComparison(expression)) return 0;
  return 1 + expression.operands.reduce((deepest, operand) => Math.max(deepest, depthOf(operand)), 0);
}
