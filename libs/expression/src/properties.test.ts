import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import {
  compileKeyValues,
  compileWhere,
  ExpressionError,
  matchesKeyValues,
  printKeyValues,
  sameKeyValues,
} from './index.js';

/** FUZZ_SECONDS=60 searches for that long in each test, from a new seed. */
const seconds = Number(process.env.FUZZ_SECONDS ?? 0);
const budget = seconds
  ? { numRuns: 1e9, interruptAfterTimeLimit: seconds * 1000 }
  : { numRuns: 500, seed: 1 };
const timeout = 120_000 + seconds * 1000;

// The model: each generated expression carries its text and its own answer, and shares no code with the library.
const key = fc.constantFrom('a', 'A', 'b', 'c');
const number = fc.constantFrom(-1, 0, 1, 2.5, 10);
const literal = fc.oneof(number, fc.constantFrom('x', 'X', 'xy', 'x y', '1', 'OR', 'x*', '*y', '*x*'));
const request = fc.array(
  fc.tuple(key, fc.constantFrom('x', 'XY', 'x y', 'or', '1', '1.0', '2.5', '-1', 'v1200')),
);
const written = (value) => JSON.stringify(value);
const equals = (found, value) =>
  typeof value === 'number'
    ? Number(found) === value
    : new RegExp(`^${value.replaceAll('*', '.*')}$`, 'i').test(found);
const some = (name, holds) => (pairs) =>
  pairs.some(([k, found]) => k.toLowerCase() === name.toLowerCase() && holds(found));
const ORDERINGS = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};
const LONG_LIST = Array.from({ length: 1300 }, (_, n) => `v${n}`);

const comparison = fc.oneof(
  {
    weight: 20,
    arbitrary: fc.tuple(key, fc.constantFrom('==', '==', '!='), literal).map(([name, operator, value]) => ({
      text: `${name} ${operator} ${written(value)}`,
      answer: (pairs) => some(name, (found) => equals(found, value))(pairs) === (operator === '=='),
    })),
  },
  {
    weight: 10,
    arbitrary: fc.tuple(key, fc.array(literal, { minLength: 1, maxLength: 4 })).map(([name, values]) => ({
      text: `${name} in [${values.map(written).join(', ')}]`,
      answer: some(name, (found) => values.some((value) => equals(found, value))),
    })),
  },
  {
    weight: 10,
    arbitrary: fc
      .tuple(key, fc.constantFrom(...Object.keys(ORDERINGS)), number)
      .map(([name, operator, bound]) => ({
        text: `${name}${operator}${bound}`,
        answer: some(name, (found) => ORDERINGS[operator](Number(found), bound)),
      })),
  },
  key.map((name) => ({
    text: `${name} in [${LONG_LIST}]`,
    answer: some(name, (found) => LONG_LIST.includes(found)),
  })),
);

function expression(depth): fc.Arbitrary<any> {
  if (depth === 0) return comparison;
  const operand = expression(depth - 1);
  const junction = (word, method) =>
    fc.array(operand, { minLength: 2, maxLength: 3 }).map((parts) => ({
      text: parts.map(({ text }) => `(${text})`).join(` ${word} `),
      answer: (pairs) => parts[method](({ answer }) => answer(pairs)),
    }));
  const negation = operand.map(({ text, answer }) => ({
    text: `NOT (${text})`,
    answer: (pairs) => !answer(pairs),
  }));
  return fc.oneof(comparison, negation, junction('AND', 'every'), junction('OR', 'some'));
}

test(
  'compiling never changes the answer',
  () => {
    const property = fc.property(expression(4), request, ({ text, answer }, pairs) => {
      expect(matchesKeyValues(compileKeyValues(text).kv_expression, pairs)).toBe(answer(pairs));
    });
    fc.assert(property, budget);
  },
  timeout,
);

function expectRoundTrip(text) {
  const compiled = compileKeyValues(text).kv_expression;
  expect(sameKeyValues(compileKeyValues(printKeyValues(compiled)).kv_expression, compiled)).toBe(true);
}

test(
  'printing gives text that compiles to the same expression',
  () => {
    fc.assert(
      fc.property(expression(4), ({ text }) => expectRoundTrip(text)),
      budget,
    );
  },
  timeout,
);

const anyText = fc.string({ unit: 'binary', minLength: 1, maxLength: 6 });
const fragment = fc.oneof(
  fc.constantFrom(
    ...'( ) [ ] , == != < >= = " \' \\ * AND or NOT in a 1 -0 0.5 null __proto__ 2027-03-01'.split(' '),
    ' ',
    '\n',
  ),
  anyText,
);
const damaged = fc
  .tuple(expression(2), fc.nat(), fc.nat(4), fc.array(fragment, { maxLength: 3 }))
  .map(([{ text }, place, cut, pieces]) => {
    const at = place % text.length;
    return text.slice(0, at) + pieces.join('') + text.slice(at + cut);
  });

function orRefused(action) {
  try {
    action();
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    expect(error.message).toMatch(/^(line \d+, )?column \d+: |^not a kv_expression: /);
  }
}

test(
  'any text is compiled, or refused with its column',
  () => {
    const soup = fc.array(fragment).map((pieces) => pieces.join(' '));
    const property = fc.property(fc.oneof(damaged, soup), fc.object(), (text, traits) => {
      let compiles = false;
      orRefused(() => (compiles = Boolean(compileKeyValues(text))));
      if (compiles) expectRoundTrip(text);
      orRefused(() => expect(typeof compileWhere(text).matches({ ...traits, a: traits })).toBe('boolean'));
    });
    fc.assert(property, budget);
  },
  timeout,
);

test(
  'any key and text value survive printing',
  () => {
    const property = fc.property(fc.oneof(anyText, fragment), fc.oneof(anyText, fragment), (name, vst) => {
      fc.pre(vst.split('*').length <= 3);
      const exp = { typ: 'eq', key: name, vtp: 'str', vst };
      expect(compileKeyValues(printKeyValues({ exp })).kv_expression.exp).toEqual(exp);
    });
    fc.assert(property, budget);
  },
  timeout,
);

test(
  'any JSON is printed or refused',
  () => {
    const field = fc.constantFrom('exp', 'typ', 'sbe', 'key', 'vtp', 'vst', 'vna');
    const values = [fc.constantFrom('and', 'not', 'eq', 'in', 'str', 'nma', 'constructor', 1, null)];
    fc.assert(
      fc.property(fc.object({ key: field, values }), (exp) => orRefused(() => printKeyValues({ exp }))),
      budget,
    );
  },
  timeout,
);
