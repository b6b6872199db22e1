import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import {
  compileKeyValues,
  ExpressionError,
  matchesKeyValues,
  printKeyValues,
  sameKeyValues,
} from '../index.js';

const compile = (text) => compileKeyValues(text).kv_expression;
const list = (count, width = 1) =>
  Array.from({ length: count }, (_, n) => `v${n}`.padEnd(width, 'x')).join(', ');
const alternating = (depth) =>
  depth === 0 ? 'z == 1' : `k${depth} == 1 ${depth % 2 ? 'AND' : 'OR'} (${alternating(depth - 1)})`;

function faultIn(text) {
  try {
    compile(text);
  } catch (error) {
    if (error instanceof ExpressionError) return error;
    throw error;
  }
  throw new Error('it compiled');
}

describe('compiling', () => {
  test('gives each kind of value its own field', () => {
    expect(compile('a == x AND b > 2.5 AND NOT c in [1, 2] AND d in [y, "3"]')).toEqual({
      header: { an_version: '1.0', client_version: '1.0' },
      exp: {
        typ: 'and',
        sbe: [
          { exp: { typ: 'eq', key: 'a', vtp: 'str', vst: 'x' } },
          { exp: { typ: 'gt', key: 'b', vtp: 'num', vnm: 2.5 } },
          { exp: { typ: 'not', sbe: [{ exp: { typ: 'in', key: 'c', vtp: 'nma', vna: [1, 2] } }] } },
          { exp: { typ: 'in', key: 'd', vtp: 'sta', vsa: ['y', '3'] } },
        ],
      },
    });
  });

  test.each([
    ['AND binds tighter than OR', 'a == 1 OR b == 2 and c == 3', 'a == 1 OR (b == 2 AND c == 3)'],
    ['repeated operators flatten', '(a == 1 AND b = 2) AND (c != 3)', 'a == 1 AND b == 2 AND c != 3'],
    ['two NOTs cancel', 'a == 1 AND NOT NOT (b == 2 AND c == 3)', 'a == 1 AND b == 2 AND c == 3'],
    ['equalities merge, in any case', 'a == x OR b == 1 OR A in [y, X]', 'a in [x, y] OR b == 1'],
    ['equalities under AND stay', 'a == x AND a == y', 'a == x AND a == y'],
    ['a wildcard stays out of lists', 'a == x OR a == y* OR a == z', 'a in [x, z] OR a == y*'],
    ['numbers and text never share a list', 'a in [1, x, 2.0, 2]', 'a in [1, 2] OR a == x'],
    ['a bare value may be several words', 'a == red   pear* OR b == 1', 'a == "red pear*" OR b == 1'],
    ['a keyword may be a value', 'state == OR OR state in [IN]', 'state in ["OR", "IN"]'],
    ['leading zeros and quotes mean text', `zip in [01234, '98101']`, 'zip in [01234, "98101"]'],
    [
      'quotes can be escaped',
      String.raw`a == "x\"y\\" AND b == O'Hara`,
      String.raw`a == "x\"y\\" AND b == "O'Hara"`,
    ],
    ['"not in" is NOT around a list', 'a not in [x, y]', 'NOT (a in [x, y])'],
  ])('%s', (_, text, printed) => expect(printKeyValues(compile(text))).toBe(printed));

  test('splits a list after 999 values, inside the OR that holds it', () => {
    expect(compile(`a in [${list(999)}]`).exp.vsa).toHaveLength(999);
    const { exp } = compile(`a in [${list(2000)}] OR b == 1`);
    expect([exp.typ, ...exp.sbe!.map((part) => part.exp.vsa?.length)]).toEqual([
      'or',
      999,
      999,
      2,
      undefined,
    ]);
  });

  test('accepts what is just inside the limits', () => {
    const text = `${alternating(5)} AND n in [1234567.123456, -1234567890123] AND w == *a*`;
    expect(compileKeyValues(text).keys).toHaveLength(8);
    expect(compile(`a in [${list(9_000, 50)}]`).exp.sbe).toHaveLength(10);
  });
});

describe('faults', () => {
  test.each([
    ['', 1, 'expected a key but found the end'],
    ['a == 1 AND', 11, 'expected a key'],
    ['a == 1 b == 2', 8, 'AND or OR is missing'],
    ['a == AND b == 2', 6, 'a value is missing'],
    ['(a == 1', 8, 'or ")"'],
    ['a == 1)', 7, 'found ")"'],
    ['a == 1 && b == 2', 8, 'write AND for &&'],
    ['a => 1', 3, 'write >= for =>'],
    ['genre == rock and roll', 23, 'after the key "roll"'],
    ['a in []', 7, 'expected a value'],
    ['a in (x)', 6, 'a list such as'],
    ['a in [x OR y]', 9, 'quote a value'],
    ['a == "x', 6, 'no closing "'],
    ['a == “x”', 6, 'straight quotes'],
    ['🍎 == ""', 6, 'cannot be empty'],
    ['a > x', 5, '> needs a number'],
    ['a == *x*y*', 6, '2 wildcards'],
    ['a == 0.1234567', 6, '6 of them after the point'],
    ['a in [1, 12345678901234]', 10, 'at most 13 digits'],
    [alternating(6), 63, '6 levels'],
  ])('%j points at column %d', (text, column, reason) => {
    const fault = faultIn(text);
    expect(fault.message).toContain(reason);
    expect(fault.message).toContain(`column ${column}:`);
  });

  test('shows the line with a caret', () => {
    expect(faultIn('a == 1 AND\nb ~ 2')).toMatchObject({ line: 2, column: 3, excerpt: 'b ~ 2\n  ^' });
  });

  test('counts the level that splitting a list adds', () => {
    expect(faultIn(alternating(5).replace('z == 1', `z in [${list(1000)}]`)).message).toContain('6 levels');
  });

  test.each([
    ['a result of over 500,000 characters', `a in [${list(10_000, 50)}]`, 'Xandr allows 500000'],
    ['endless parentheses', '('.repeat(900_000), 'nested more than 64'],
    ['endless NOTs', 'NOT '.repeat(200_000), 'nested more than 64'],
    ['a huge text', 'a'.repeat(50_000_000), 'the most is 1000000'],
  ])('refuses %s', (_, text, reason) => expect(faultIn(text).message).toContain(reason));

  test.each([
    [{}, '"exp" is missing'],
    [{ exp: { typ: 'OR', sbe: [] } }, '"typ" is "OR"'],
    [{ exp: { typ: 'and' } }, 'has no "sbe"'],
    [{ exp: { typ: 'eq', key: 'a', vtp: 'num', vnm: 'x' } }, '"vnm" holds "x"'],
    [{ exp: { typ: 'eq', key: 'a', vtp: 'str', vnm: 1 } }, 'has no "vst"'],
  ])('does not print %j', (json, reason) => expect(() => printKeyValues(json)).toThrow(reason));
});

test.each([
  [alternating(2), []],
  [alternating(3), ['console cannot edit']],
  ['section == 5', ['is a string key']],
  ['AGE == old', ['is a numeric key']],
  ['a in [1, x]', ['both numbers and text']],
  ['a == 16777217', ['32-bit floats']],
  ['a in [25.3, -0, 16777216]', []],
  ['"a b" == x', ['no targeting key']],
  ['a == x/y', ['no targeting value']],
])('%s warns of %j', (text, expected) => {
  const { warnings } = compileKeyValues(text, { keyTypes: { Section: 'string', age: 'numeric' } });
  expect(warnings).toEqual(expected.map((words) => expect.stringContaining(words)));
});

test.each([
  ['fruit == APPLE', 'Fruit=apple', true],
  ['fruit == apple', 'fruit=pear&fruit=apple', true],
  ['fruit != apple', 'fruit=pear&fruit=apple', false],
  ['fruit != apple', '', true],
  ['age < 5', 'age=', false],
  ['age >= 5', 'age=5.0', true],
  ['age == "5"', 'age=5.0', false],
  ['fruit == *apple*', 'fruit=red apples', true],
  ['fruit == ab*ba', 'fruit=aba', false],
])('%s with %j is %s', (text, query, expected) => {
  expect(matchesKeyValues(compile(text), [...new URLSearchParams(query)])).toBe(expected);
});

test('an expression written by hand is the same as its compiled text, and no other', () => {
  const equals = (vst) => ({ exp: { typ: 'eq', key: 'City', vtp: 'str', vst } });
  const nested = { exp: { typ: 'or', sbe: [equals('LA'), { exp: { typ: 'or', sbe: [equals('NY')] } }] } };
  expect(sameKeyValues(nested, compile('city in [ny, la]'))).toBe(true);
  expect(sameKeyValues(nested, compile('city in [ny, sf]'))).toBe(false);
  expect(sameKeyValues(nested, compile('city == ny AND city == la'))).toBe(false);
  expect(sameKeyValues(nested, null)).toBe(false);
  expect(sameKeyValues(undefined, null)).toBe(true);
});

const SAMPLE = '../shared/xandr/samples/profile-fragments.json';
(existsSync(SAMPLE) ? test : test.skip)("Xandr's published profile prints and compiles back exactly", () => {
  const { fragments } = JSON.parse(readFileSync(SAMPLE, 'utf8'));
  const targets = fragments.map(({ profile }) => profile.key_value_targets).find(Boolean);
  expect(compile(printKeyValues(targets))).toEqual(targets.kv_expression);
});
