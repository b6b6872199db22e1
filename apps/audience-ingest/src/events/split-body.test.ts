import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { InvalidInput } from '#identity';
import { splitBody } from './split-body.js';

const parseItems = (text, type) =>
  [...splitBody(Buffer.from(text), type).items].map((item) => JSON.parse(item.toString()));

test('an array splits into the items that JSON.parse finds', () => {
  fc.assert(
    fc.property(
      fc.array(fc.jsonValue({ maxDepth: 4, stringUnit: 'binary' })),
      fc.constantFrom(0, 2),
      (items, indent) => {
        const text = JSON.stringify(items, null, indent);
        expect(parseItems(text)).toEqual(JSON.parse(text));
      },
    ),
    { seed: 1, numRuns: 500 },
  );
});

test('an array is taken exactly when JSON.parse takes it', () => {
  const scraps = fc.array(fc.constantFrom('[', ']', ']', '{', '}', '"', '\\', ',', ':', '1', ' ', '"a"'), {
    maxLength: 8,
  });
  const takes = (parse) => {
    try {
      return Boolean(parse());
    } catch (error) {
      if (error instanceof InvalidInput || error.name === 'SyntaxError') return false;
      throw error;
    }
  };
  fc.assert(
    fc.property(scraps, (parts) => {
      const text = `[${parts.join('')}]`;
      return takes(() => parseItems(text)) === takes(() => JSON.parse(text));
    }),
    { seed: 1, numRuns: 20_000 },
  );
});

test('JSON lines may have a byte-order mark, blank lines and carriage returns', () => {
  expect(parseItems('\uFEFF1\r\n\r\n  2\n3', 'application/x-ndjson; charset=utf-8')).toEqual([1, 2, 3]);
});
