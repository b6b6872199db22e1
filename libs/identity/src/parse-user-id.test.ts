import { expect, test } from '@jest/globals';
import { DEVICE_DOMAINS, fromUserKey, parseUserId, parseUserKey, toUserKey } from './index.js';

const UUID = '958cba26-f338-43f3-8bb0-ed821582daae';

test.each([
  [{ type: 'xandr', id: '9223372036854775807' }, 'xandr:9223372036854775807'],
  [{ type: 'xandr', id: 42 }, 'xandr:42'],
  [{ type: 'XANDR', id: ' 0042 ' }, 'xandr:42'],
  [{ type: 'idfa', id: UUID.toUpperCase() }, `idfa:${UUID}`],
  [{ type: 'aaid', id: UUID.replaceAll('-', '') }, `aaid:${UUID}`],
  [{ type: 'ifa', ifa_type: 'ATIF', id: UUID.toUpperCase() }, `ifa:atif:${UUID}`],
  [{ type: 'external', id: 'Client:1' }, 'external:958:Client:1'],
  [{ type: 'eid', source: 'liveramp.com', id: 'XY1' }, 'eid:liveramp.com:XY1'],
])('%j has the one spelling %s', (input, key) => {
  const user = parseUserId(input, 958);
  expect([toUserKey(user), fromUserKey(key), parseUserKey(key)]).toEqual([key, user, user]);
});

test.each(DEVICE_DOMAINS)('%s is checked for form, and all zeros are refused', (type) => {
  const id = { sha1udid: 'a'.repeat(40), openudid: 'a'.repeat(40), md5udid: 'a'.repeat(32) }[type] ?? UUID;
  expect(parseUserId({ type, id })).toEqual({ type, id });
  expect(() => parseUserId({ type, id: `${id}0` })).toThrow(/must be/);
  expect(() => parseUserId({ type, id: id.replace(/\w/g, '0') })).toThrow(/all-zero/);
});

test.each([
  [{ type: 'xandr', id: '9223372036854775808' }, /does not fit an Avro long/],
  [{ type: 'xandr', id: '5.72782E+18' }, /rounded, probably by a spreadsheet/],
  [{ type: 'xandr', id: 5.7e18 }, /send it as a string/],
  [{ type: 'xandr', id: '-1' }, /digits only/],
  [{ type: 'external', id: 'a' }, /needs "member_id"/],
  [{ type: 'eid', id: 'a' }, /"source" must be/],
  [{ type: 'eid', source: 's', id: 'a\nb' }, /control character/],
  [{ type: 'eid', source: 's', id: 'é'.repeat(257) }, /longer than 512 bytes/],
  [{ type: 'email', id: 'a' }, /"type" must be/],
])('%j is refused with its cause', (input, cause) => {
  expect(() => parseUserId(input)).toThrow(cause);
});
