import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { compileWhere, WhereIndex } from '../index.js';

const NOW_MS = Date.parse('2027-03-01T00:00:00Z');
const indexOf = (texts) => new WhereIndex(texts.map((text) => ({ text, ...compileWhere(text) })));

test('of rules that differ in one text, only the one that can match is a candidate', () => {
  const index = indexOf(['eu', 'us', 'jp'].map((region) => `plan == gold and region == ${region}`));
  expect(index.candidates({ plan: 'gold', region: 'US' }).map(({ text }) => text)).toEqual([
    'plan == gold and region == us',
  ]);
  expect(index.candidates({ plan: 'gold' })).toEqual([]);
});

test('a rule that is no candidate neither matches nor will', () => {
  const key = fc.constantFrom('a', 'b', 'c.d');
  const literal = fc.constantFrom('x', 'X', 'y', '"1"', '1', '1.0', 'x*', 'null', '"null"', 'true');
  const comparison = fc.oneof(
    fc.tuple(key, fc.constantFrom('==', '==', '!='), literal).map((parts) => parts.join(' ')),
    fc.tuple(key, literal, literal).map(([name, ...values]) => `${name} in [${values.join()}]`),
    key.map((name) => `${name} < now - 1d`),
  );
  const { rule } = fc.letrec((tie) => ({
    rule: fc.oneof(
      { maxDepth: 3 },
      comparison,
      fc
        .tuple(tie('rule'), fc.constantFrom('and', 'and', 'or'), tie('rule'))
        .map((each) => `(${each.join(' ')})`),
      tie('rule').map((inner) => `not (${inner})`),
    ),
  }));
  const scalar = fc.constantFrom('x', 'X', 'xy', 'y', '1', '1.0', 1, true, 'null', null, '2027-03-01');
  const value = fc.oneof(scalar, fc.array(scalar, { maxLength: 2 }));
  const traits = fc.record({ a: value, b: value, c: fc.record({ d: value }) }, { requiredKeys: [] });
  const property = fc.property(fc.array(rule, { maxLength: 6 }), traits, (texts, contact) => {
    const candidates = indexOf(texts).candidates(contact);
    for (const text of texts.filter((each) => !candidates.some((found) => found.text === each))) {
      const where = compileWhere(text);
      expect([where.matches(contact, NOW_MS), where.nextChangeMs(contact, NOW_MS)]).toEqual([false, null]);
    }
  });
  fc.assert(property, { numRuns: 2000, seed: 1 });
});
