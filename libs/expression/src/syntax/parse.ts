import { quote } from '#identity';
import { ExpressionError } from './expression-error.js';
import { Tokens } from './tokens.js';
import { type Comparison, type Expression, SYMBOLS, type Value } from './tree.js';

export const MAX_SOURCE_LENGTH = 1_000_000;
export const MAX_NESTING = 64;

// Xandr's page writes both `==` and `=`.
const OPERATORS = new Map<string, keyof typeof SYMBOLS>([
  ...Object.entries(SYMBOLS).map(([name, symbol]) => [symbol, name as keyof typeof SYMBOLS] as const),
  ['=', 'eq'] as const,
]);

export function parse(source: string): Expression {
  if (source.length > MAX_SOURCE_LENGTH)
    throw new ExpressionError(`the text has ${source.length} characters; the most is ${MAX_SOURCE_LENGTH}`);
  const tokens = new Tokens(source);
  const expression = parseOr(tokens, 0);
  if (tokens.current.kind !== 'end') tokens.expected('AND, OR or the end');
  return expression;
}

function parseOr(tokens: Tokens, nesting: number): Expression {
  return parseJunction(tokens, 'or', () => parseJunction(tokens, 'and', () => parseTerm(tokens, nesting)));
}

function parseJunction(tokens: Tokens, operator: 'and' | 'or', parseOperand: () => Expression): Expression {
  const first = parseOperand();
  const operands = [first];
  while (tokens.accept(operator.toUpperCase())) operands.push(parseOperand());
  return operands.length === 1 ? first : { operator, operands };
}

function parseTerm(tokens: Tokens, nesting: number): Expression {
  if (nesting > MAX_NESTING) tokens.fail(`parentheses and NOT are nested more than ${MAX_NESTING} deep`);
  if (tokens.accept('NOT')) return { operator: 'not', operands: [parseTerm(tokens, nesting + 1)] };
  if (!tokens.accept('(')) return parseComparison(tokens);
  const inner = parseOr(tokens, nesting + 1);
  if (!tokens.accept(')')) tokens.expected('AND, OR or ")"');
  return inner;
}

function isJoiner(tokens: Tokens): boolean {
  return tokens.isKeyword('AND') || tokens.isKeyword('OR');
}

function parseComparison(tokens: Tokens): Expression {
  const { kind, text: key, at } = tokens.current;
  if (kind === 'symbol' || key === '' || isJoiner(tokens)) tokens.expected('a key');
  tokens.take();
  const negated = tokens.accept('NOT');
  if (tokens.accept('IN')) {
    const list: Comparison = { operator: 'in', key, values: parseList(tokens), at };
    return negated ? { operator: 'not', operands: [list] } : list;
  }
  if (negated) tokens.expected('"in" after NOT');
  const operator = tokens.current.kind === 'symbol' ? OPERATORS.get(tokens.current.text) : undefined;
  if (!operator) tokens.expected(`==, !=, <, <=, >, >= or "in" after the key ${quote(key)}`);
  tokens.take();
  return { operator, key, values: [parseValue(tokens)], at };
}

function parseList(tokens: Tokens): Comparison['values'] {
  if (!tokens.accept('[')) tokens.expected('a list such as [a, b]');
  const values: Comparison['values'] = [parseValue(tokens)];
  while (tokens.accept(',')) values.push(parseValue(tokens));
  if (!tokens.accept(']'))
    tokens.expected('"," or "]"', isJoiner(tokens) ? 'quote a value that holds it' : '');
  return values;
}

/** A bare value may be several words. Its first is never a keyword, since OR is also Oregon. */
function parseValue(tokens: Tokens): Value {
  const { kind, at } = tokens.current;
  if (kind === 'quoted') return { text: tokens.take().text, quoted: true, at };
  if (kind !== 'word') tokens.expected('a value');
  const startsWithJoiner = isJoiner(tokens);
  const words = [tokens.take()];
  while (tokens.current.kind === 'word' && !isJoiner(tokens)) words.push(tokens.take());
  if (words.length > 1 && tokens.current.kind === 'symbol' && OPERATORS.has(tokens.current.text)) {
    if (startsWithJoiner) tokens.fail('a value is missing here', at);
    tokens.fail('AND or OR is missing before this key', words.at(-1)?.at);
  }
  return { text: words.map((word) => word.text).join(' '), quoted: false, at };
}
