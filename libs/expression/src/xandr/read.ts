import { quote } from '#identity';
import { ExpressionError } from '../syntax/expression-error.js';
import { MAX_NESTING } from '../syntax/parse.js';
import { print } from '../syntax/print.js';
import { type Comparison, type Expression, looksLikeNumber, SYMBOLS, type Value } from '../syntax/tree.js';

const VALUE_FIELDS = new Map([
  ['num', 'vnm'],
  ['str', 'vst'],
  ['nma', 'vna'],
  ['sta', 'vsa'],
]);

/** The text that compiles to this `kv_expression`. */
export function printKeyValues(kvExpression: unknown): string {
  return print(readKvExpression(kvExpression));
}

/** Takes a `kv_expression`, or the `key_value_targets` around one. */
export function readKvExpression(input: unknown): Expression {
  return readExp(fieldOf(fieldOf(input, 'kv_expression') ?? input, 'exp'), 0);
}

function fieldOf(object: unknown, name: string): unknown {
  return typeof object === 'object' && object !== null
    ? (object as Record<string, unknown>)[name]
    : undefined;
}

function refuse(reason: string): never {
  throw new ExpressionError(`not a kv_expression: ${reason}`);
}

function readExp(exp: unknown, nesting: number): Expression {
  if (nesting > MAX_NESTING) refuse(`it is nested more than ${MAX_NESTING} deep`);
  if (exp == null) refuse('"exp" is missing');
  const operator = fieldOf(exp, 'typ');
  if (operator !== 'and' && operator !== 'or' && operator !== 'not') return readComparison(exp, operator);
  const operands = [fieldOf(exp, 'sbe') ?? []]
    .flat()
    .map((item) => readExp(fieldOf(item, 'exp'), nesting + 1));
  const [first] = operands;
  if (!first) refuse(`"${operator}" has no "sbe"`);
  if (operator !== 'not') return operands.length === 1 ? first : { operator, operands };
  if (operands.length > 1) refuse('"not" has more than one sub-expression');
  return { operator, operands: [first] };
}

function readComparison(exp: unknown, operator: unknown): Comparison {
  if (typeof operator !== 'string' || (operator !== 'in' && !Object.hasOwn(SYMBOLS, operator)))
    refuse(`"typ" is ${quote(operator)}`);
  const key = fieldOf(exp, 'key');
  if (typeof key !== 'string' || key === '') refuse(`"key" is ${quote(key)}`);
  const type = fieldOf(exp, 'vtp');
  const field = VALUE_FIELDS.get(type as string) ?? refuse(`"vtp" of ${quote(key)} is ${quote(type)}`);
  const [first, ...rest] = [fieldOf(exp, field) ?? []].flat().map((value) => readValue(value, field));
  if (!first) refuse(`${quote(key)} has no "${field}"`);
  if (operator !== 'in' && rest.length > 0) refuse(`"${operator}" on ${quote(key)} has several values`);
  return { operator: operator as Comparison['operator'], key, values: [first, ...rest], at: 0 };
}

function readValue(value: unknown, field: string): Value {
  const quoted = field === 'vst' || field === 'vsa';
  const isScalar = typeof value === 'string' || typeof value === 'number';
  if (!isScalar || (!quoted && !looksLikeNumber(String(value)))) refuse(`"${field}" holds ${quote(value)}`);
  return { text: String(value), quoted, at: 0 };
}
