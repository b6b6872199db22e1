import { type Comparison, type Expression, isComparison, isNumber, type Value } from '../syntax/tree.js';

export const MAX_LIST_VALUES = 999;

/** The same test in as few levels as it takes without guessing how Xandr treats a missing key. */
export function simplify(expression: Expression): Expression {
  return mergeAlternatives(flatten(expression));
}

export function flatten(expression: Expression): Expression {
  if (isComparison(expression)) return expression;
  if (expression.operator === 'not') {
    const operand = flatten(expression.operands[0]);
    return operand.operator === 'not' ? operand.operands[0] : { operator: 'not', operands: [operand] };
  }
  const { operator } = expression;
  const operands = expression.operands
    .map(flatten)
    .flatMap((operand) => (operand.operator === operator ? operand.operands : [operand]));
  return join(operator, operands);
}

/** Equal for values that Xandr cannot tell apart. */
export function identityOf(value: Value): string {
  return isNumber(value) ? `#${Number(value.text)}` : `"${value.text.toLowerCase()}`;
}

function join(operator: 'and' | 'or', operands: Expression[]): Expression {
  const [first] = operands;
  return first && operands.length === 1 ? first : { operator, operands };
}

function mergeAlternatives(expression: Expression): Expression {
  if (expression.operator === 'not')
    return { operator: 'not', operands: [mergeAlternatives(expression.operands[0])] };
  if (expression.operator === 'and')
    return { operator: 'and', operands: expression.operands.map(mergeAlternatives) };
  const alternatives = expression.operator === 'or' ? expression.operands : [expression];
  const slots: (Expression | Equalities)[] = [];
  const byKeyAndType = new Map<string, Equalities>();
  for (const alternative of alternatives) {
    if (!isComparison(alternative)) slots.push(mergeAlternatives(alternative));
    else if (!isMergeable(alternative)) slots.push(alternative);
    else slots.push(...collect(alternative, byKeyAndType));
  }
  return join(
    'or',
    slots.flatMap((slot) => ('distinct' in slot ? toLists(slot) : [slot])),
  );
}

interface Equalities {
  first: Comparison;
  distinct: Map<string, Value>;
}

// Xandr shows wildcards only with `eq`, so one is never moved into a list.
function isMergeable({ operator, values }: Comparison): boolean {
  return operator === 'in' || (operator === 'eq' && !values[0].text.includes('*'));
}

/** Files each value under its key and type, and returns the sets that this began. */
function collect(comparison: Comparison, byKeyAndType: Map<string, Equalities>): Equalities[] {
  const begun: Equalities[] = [];
  const key = comparison.key.toLowerCase();
  const [asNumber, asText] = [`#${key}`, `"${key}`];
  for (const value of comparison.values) {
    const slot = isNumber(value) ? asNumber : asText;
    let equalities = byKeyAndType.get(slot);
    if (!equalities) {
      equalities = { first: comparison, distinct: new Map() };
      byKeyAndType.set(slot, equalities);
      begun.push(equalities);
    }
    const identity = identityOf(value);
    if (!equalities.distinct.has(identity)) equalities.distinct.set(identity, value);
  }
  return begun;
}

function toLists({ first, distinct }: Equalities): Expression[] {
  const values = [...distinct.values()];
  return Array.from({ length: Math.ceil(values.length / MAX_LIST_VALUES) }, (_, index) => ({
    ...first,
    operator: values.length === 1 ? 'eq' : 'in',
    values: values.slice(index * MAX_LIST_VALUES, (index + 1) * MAX_LIST_VALUES) as Comparison['values'],
  }));
}
