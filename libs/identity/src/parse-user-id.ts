import { InvalidInput, MAX_ID_BYTES, MAX_INT, quote } from './limits.js';
import { DEVICE_DOMAINS, fromUserKey, isDeviceDomain, type DeviceDomain, type UserId } from './user-id.js';

const MAX_XANDR_ID = '9223372036854775807';
const [DASH, ZERO] = [0x2d, 0x30];
const UUID_DASHES = [8, 13, 18, 23];
/** 1 at each hexadecimal digit in lower case. */
const IS_HEX = Uint8Array.from({ length: 128 }, (_, code) => +/[0-9a-f]/.test(String.fromCharCode(code)));
const ZERO_UUID = '00000000-0000-0000-0000-000000000000';
const HEX = /^[0-9a-f]+$/;
const ALL_ZERO = /^[0-]+$/;
const HASH_LENGTHS = new Map(Object.entries({ sha1udid: 40, md5udid: 32, openudid: 40 }));

function invalid(message: string): InvalidInput {
  return new InvalidInput('invalid_id', message);
}

/** By table and without branches: on random digits a regular expression mispredicts, and takes several times as long. */
function isUuid(text: string): boolean {
  if (text.length !== 36) return false;
  let digits = 0;
  for (let at = 0; at < 36; at++) digits += IS_HEX[text.charCodeAt(at)] ?? 0;
  return digits === 32 && UUID_DASHES.every((at) => text[at] === '-');
}

/** Whether the 36 bytes from `start` are a device's UUID in its one spelling. */
export function isUuidAt(bytes: Uint8Array, start: number): boolean {
  let digits = 0;
  let zeros = 0;
  for (let at = start; at < start + 36; at++) {
    digits += IS_HEX[bytes[at]!] ?? 0;
    zeros += +(bytes[at] === ZERO);
  }
  return digits === 32 && zeros < 32 && UUID_DASHES.every((at) => bytes[start + at] === DASH);
}

export function parseXandrId(text: string): string {
  if (!/^\d+$/.test(text)) {
    if (/^\d([.,]\d+)?e\+?\d+$/i.test(text)) {
      throw invalid(`the Xandr ID ${text} was rounded, probably by a spreadsheet; export the ID as text`);
    }
    throw invalid(`the Xandr ID ${quote(text)} must hold digits only`);
  }
  const id = text.startsWith('0') ? text.replace(/^0+/, '') : text;
  if (id === '') throw invalid('the Xandr ID 0 stands for an unknown user');
  if (id.length > 19 || (id.length === 19 && id > MAX_XANDR_ID)) {
    throw invalid(
      `the Xandr ID ${quote(id)} does not fit an Avro long, whose largest value is ${MAX_XANDR_ID}`,
    );
  }
  return id;
}

function refuseAllZero(id: string): void {
  if (ALL_ZERO.test(id))
    throw invalid('the all-zero advertising ID stands for a device that opted out of tracking');
}

/** Returns the ID in lower case, and a UUID with its dashes. */
export function parseDeviceId(domain: DeviceDomain, text: string): string {
  const hashLength = HASH_LENGTHS.get(domain);
  // Nearly every ID is already in its one spelling.
  if (!hashLength && isUuid(text) && text !== ZERO_UUID) return text;
  const id = text.toLowerCase();
  refuseAllZero(id);
  if (hashLength) {
    if (id.length === hashLength && HEX.test(id)) return id;
    throw invalid(`the ${domain} ${quote(text)} must be ${hashLength} hexadecimal digits`);
  }
  if (isUuid(id)) return id;
  if (id.length === 32 && HEX.test(id)) return id.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  throw invalid(`the ${domain} ${quote(text)} must be a UUID`);
}

function parseOpaqueId(type: string, id: string): string {
  if (id.length * 3 > MAX_ID_BYTES && Buffer.byteLength(id) > MAX_ID_BYTES) {
    throw invalid(`the ${type} ID is longer than ${MAX_ID_BYTES} bytes`);
  }
  if (/[\p{Cc}\p{Cs}]/u.test(id)) throw invalid(`the ${type} ID ${quote(id)} holds a control character`);
  return id;
}

function idText(id: unknown): string {
  if (typeof id === 'string' && id.trim() !== '') return id.trim();
  if (Number.isSafeInteger(id)) return String(id);
  if (typeof id === 'number')
    throw invalid(`the ID ${id} is not a whole number in full digits; send it as a string`);
  throw invalid('"id" must be a string that is not empty');
}

function scopeText(field: string, value: unknown, example: string): string {
  if (typeof value === 'string' && /^[\w.\-/]{1,100}$/.test(value)) return value;
  throw invalid(`"${field}" must be a name such as "${example}", not ${quote(value)}`);
}

function memberId(value: unknown): number {
  const id = typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value;
  if (typeof id === 'number' && Number.isInteger(id) && id > 0 && id <= MAX_INT) return id;
  throw invalid(
    `an external ID needs "member_id", the number of the member that owns it, not ${quote(value)}`,
  );
}

/** Checks an ID's form and returns its one spelling. `ownMemberId` serves external IDs that name no member. */
export function parseUserId(input: unknown, ownMemberId?: number): UserId {
  if (typeof input !== 'object' || input === null)
    throw invalid('an ID must be an object with "type" and "id"');
  const fields = input as Record<string, unknown>;
  const type = typeof fields.type === 'string' ? fields.type.toLowerCase() : '';
  const id = idText(fields.id);
  if (type === 'xandr') return { type, id: parseXandrId(id) };
  if (isDeviceDomain(type)) return { type, id: parseDeviceId(type, id) };
  if (type === 'external')
    return { type, member_id: memberId(fields.member_id ?? ownMemberId), id: parseOpaqueId(type, id) };
  if (type === 'eid')
    return { type, source: scopeText('source', fields.source, 'liveramp.com'), id: parseOpaqueId(type, id) };
  if (type === 'ifa') {
    refuseAllZero(id);
    const lower = id.toLowerCase();
    const ifaType = scopeText('ifa_type', fields.ifa_type, 'atif').toLowerCase();
    return { type, ifa_type: ifaType, id: isUuid(lower) ? lower : parseOpaqueId(type, id) };
  }
  throw invalid(
    `"type" must be xandr, ifa, external, eid, ${DEVICE_DOMAINS.join(', ')}, not ${quote(fields.type)}`,
  );
}

/** Checks a user key that came from outside, such as `idfa:958CBA26-...`. */
export function parseUserKey(key: string): UserId {
  if (!/^(?!ifa:|external:|eid:)\w+:|^\w+:[^:]+:/.test(key)) {
    throw invalid(
      `${quote(key)} must look like xandr:ID, idfa:ID, ifa:TYPE:ID, external:MEMBER:ID or eid:SOURCE:ID`,
    );
  }
  return parseUserId(fromUserKey(key));
}
