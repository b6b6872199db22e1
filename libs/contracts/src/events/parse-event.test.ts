import { expect, test } from '@jest/globals';
import { parseEvent } from './parse-event.js';

const nowMs = Date.parse('2027-01-01T00:00:00Z');
const add = { action: 'add', audience: 'vip', ids: [{ type: 'xandr', id: '1' }] };

test('every field is read, and a time to the microsecond', () => {
  const fields = {
    id: 7,
    occurred_at: '2027-03-01T11:00:00.123456789+01:00',
    value: 310,
    ttl_minutes: 60,
    starts_at: '2027-03-02T00:00:00Z',
    extra: 1,
  };
  expect(parseEvent({ ...add, ...fields }, { nowMs })).toEqual({
    action: 'add',
    id: '7',
    occurredUs: Date.parse('2027-03-01T10:00:00Z') * 1000 + 123_456,
    audience: 'vip',
    users: ['xandr:1'],
    value: 310,
    ttlMinutes: 60,
    startsAtMs: Date.parse('2027-03-02T00:00:00Z'),
  });
});

test.each([
  [{ action: 'join' }, /"action" must be add, remove/],
  [{ audience: null }, /"add" needs "audience"/],
  [{ audience: 'a b' }, /"audience" must be 1 to 50/],
  [{ ids: [] }, /needs "contact", or "ids"/],
  [{ ids: [{ type: 'xandr', id: '1' }, null] }, /ids\[1\]: an ID must be an object/],
  [{ value: 2 ** 31 }, /"value" must be a whole number from 0 to 2147483647/],
  [{ value: 1.5 }, /"value" must be a whole number/],
  [{ ttl_minutes: 0 }, /"ttl_minutes" must be a whole number from 1 to 259200/],
  [{ ttl_minutes: 259_201 }, /"ttl_minutes"/],
  [{ ttl_minute: 5 }, /did you mean "ttl_minutes"/],
  [{ occurredAt: '2027-01-01T00:00:00Z' }, /did you mean "occurred_at"/],
  [{ occurred_at: '2027-03-01T10:00:00' }, /with its zone/],
  [{ occurred_at: '2027-02-30T10:00:00Z' }, /"occurred_at" must be a time/],
  [{ occurred_at: '2099-01-01T00:00:00Z' }, /366 days from now/],
  [{ starts_at: 1803895200000 }, /"starts_at" must be a time/],
  [{ contact: 'a\0' }, /"contact" must be text/],
  [{ action: 'identify' }, /"identify" needs "contact"/],
  [
    { action: 'identify', contact: 'c', traits: { home: [{ city: '\0' }] } },
    /"traits.home" must hold neither NUL/,
  ],
])('%j is refused with the field and the cure', (fields, cause) => {
  expect(() => parseEvent({ ...add, ...fields }, { nowMs })).toThrow(cause);
});

test('a stray field never costs a removal', () => {
  expect(parseEvent({ ...add, action: 'remove', ttl_minute: 5 }).users).toEqual(['xandr:1']);
});

test.each([
  '2027-03-01 10:00:00Z',
  '2027-03-01 11:00:00+01',
  '2027-03-01T11:30:00.000+0130',
  '2027-03-01 10:00:00 UTC',
])('%s is read as a time', (occurred_at) => {
  expect(parseEvent({ ...add, occurred_at }, { nowMs }).occurredUs).toBe(
    Date.parse('2027-03-01T10:00:00Z') * 1000,
  );
});
