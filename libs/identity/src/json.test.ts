import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { InvalidInput, parseJson } from './index.js';

test('long integers come back as text, wherever they stand', () => {
  const text =
    '{"a": 9007199254740993, "b": [\n-9223372036854775807], "c": "x:12345678901234567", "d": 0.12345678901234567}';
  expect(parseJson(text)).toEqual({
    a: '9007199254740993',
    b: ['-9223372036854775807'],
    c: 'x:12345678901234567',
    d: Number('0.12345678901234567'),
  });
});

test('all else reads as JSON.parse reads it', () => {
  const withoutLongIntegers = fc.json({ maxDepth: 5 }).filter((text) => !/(?<![\d.])\d{16}/.test(text));
  fc.assert(
    fc.property(withoutLongIntegers, (text) => {
      expect(parseJson(`[${text},12345678901234567]`)).toEqual([JSON.parse(text), '12345678901234567']);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test('scraps of JSON are read or refused, and never crash', () => {
  const scraps = fc.array(
    fc.constantFrom('{', '}', '[', ']', '"', '\\', ':', ',', '12345678901234567', 'e', '-', '\0'),
  );
  fc.assert(
    fc.property(scraps, (parts) => {
      try {
        parseJson(parts.join(''));
      } catch (error) {
        expect(error).toBeInstanceOf(InvalidInput);
      }
    }),
    { seed: 1, numRuns: 5000 },
  );
});

test('nesting is limited, and brackets in text do not count', () => {
  expect(() => parseJson('['.repeat(33) + ']'.repeat(33))).toThrow(/deeper than 32/);
  expect(parseJson(`["${'['.repeat(40)}"]`)).toHaveLength(1);
});
