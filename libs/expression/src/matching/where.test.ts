import { expect, test } from '@jest/globals';
import { compileWhere } from '../index.js';

test.each([
  ['lifecycle == customer AND spend > 500', { lifecycle: 'Customer', spend: 501 }, true],
  ['spend > 500', { spend: '1000' }, true],
  ['spend > 500', { spend: '60' }, false],
  ['spend > "500"', { spend: ' 1.0E3 ' }, true],
  ['spend == 500', { spend: '500.00' }, true],
  ['spend < 500', { spend: '' }, false],
  ['spend < 500', { spend: false }, false],
  ['spend < 500', {}, false],
  ['NOT spend >= 500', {}, true],
  ['zip == 01234', { zip: 1234 }, false],
  ['account == 5727816213491965430', { account: '5727816213491965430' }, true],
  ['account == 5727816213491965430', { account: '5727816213491965431' }, false],
  ['subscribed == true', { subscribed: true }, true],
  ['subscribed == true', { subscribed: 'TRUE' }, true],
  ['subscribed == true', { subscribed: 1 }, false],
  ['subscribed == false', {}, false],
  ['plan != free', {}, true],
  ['plan != free AND plan != null', {}, false],
  ['plan in [free, null]', { plan: null }, true],
  ['plan == null', { plan: 'null' }, false],
  ['plan == "null"', { plan: 'null' }, true],
  ['tags == null', { tags: [] }, true],
  ['tags == vip', { tags: ['new', 'VIP'] }, true],
  ['tags != vip', { tags: ['new', 'VIP'] }, false],
  ['address.city == Paris', { address: { city: 'Paris' } }, true],
  ['address.city == Paris', { 'address.city': 'Paris' }, true],
  ['address == *', { address: { city: 'Paris' } }, false],
  ['constructor != null', {}, false],
  ['"Lead Score" >= 7', { 'Lead Score': 7 }, true],
  ['Plan == pro', { plan: 'pro' }, false],
  ['seen >= 2027-03-01', { seen: '2027-02-28T23:30:00-01:00' }, true],
  ['seen >= 2027-03-01', { seen: '2027-02-28 23:30:00' }, false],
  ['seen < 2027-03-01', { seen: 'never' }, false],
  ['path == a*b*c*d AND rate > 0.123456789', { path: 'a-b-c-d', rate: 0.2 }, true],
])('%s on %j is %s', (rule, traits, expected) => {
  expect(compileWhere(rule).matches(traits)).toBe(expected);
});

test.each(['lots', 'null', '2027-02-30'])('refuses to order by %s', (bound) => {
  expect(() => compileWhere(`spend > ${bound}`)).toThrow('column 9: > needs a number');
});

test('lists the traits it reads', () => {
  expect(compileWhere('a == 1 OR NOT (b.c == 2 AND a == 3)').traits).toEqual(['a', 'b.c', 'b']);
});

test('many wildcards do not make matching slow', () => {
  expect(compileWhere(`a == ${'a*'.repeat(500)}b*`).matches({ a: 'a'.repeat(100_000) })).toBe(false);
});
