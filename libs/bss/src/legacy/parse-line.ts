import { DEVICE_DOMAINS, InvalidInput, MAX_INT, parseXandrId, quote, type UserId } from '#identity';
import { bssSegment, EXPIRATION, type BssSegment } from '../record.js';
import { LEGACY_DOMAINS, LEGACY_FIELDS, type LegacyField, type LegacyFormat } from './legacy-format.js';

const DOMAIN_BY_NUMBER = new Map(DEVICE_DOMAINS.map((domain) => [String(LEGACY_DOMAINS[domain]), domain]));

/** A line taken apart. `uid` is as written: the format's own examples use one that no Avro long can hold. */
export interface LegacyLine {
  uid: string;
  domain: string | undefined;
  segments: BssSegment[];
}

function invalid(message: string): InvalidInput {
  return new InvalidInput('invalid_line', message);
}

function cut(text: string, separator: string | undefined): [string, string | undefined] {
  const at = separator === undefined ? -1 : text.indexOf(separator);
  return at < 0 ? [text, undefined] : [text.slice(0, at), text.slice(at + 1)];
}

function split(text: string, separator: string | undefined): string[] {
  return separator === undefined ? [text] : text.split(separator);
}

function parseInteger(field: LegacyField, text: string): number {
  const most = field === 'TIMESTAMP' ? Number.MAX_SAFE_INTEGER : MAX_INT;
  if (/^-?\d+$/.test(text) && Math.abs(Number(text)) <= most) return Number(text) + 0;
  throw invalid(`${field} must be a whole number up to ${most}, not ${quote(text)}`);
}

function parseCode({ separators }: LegacyFormat, text: string): string {
  const held = [separators.segments, separators.removals].find((char) => char && text.includes(char));
  if (held) throw invalid(`the separator ${quote(held)} may stand only once in a line`);
  return text;
}

function parseSegment(format: LegacyFormat, text: string, isRemoval: boolean): BssSegment {
  const values = split(text, format.separators.field);
  // After separator 4, a segment may be named without its other fields.
  const isBare = isRemoval && values.length === 1;
  const fields = isBare ? format.fields.filter((field) => field.startsWith('SEG_')) : format.fields;
  if (values.length !== fields.length)
    throw invalid(
      `the segment ${quote(text)} has ${values.length} fields where the format has ${fields.join(', ')}`,
    );
  const segment = bssSegment({ expiration: EXPIRATION.memberDefault });
  for (const [index, field] of fields.entries()) {
    const value = values[index]!.trim();
    if (field === 'SEG_CODE') segment.code = parseCode(format, value);
    else segment[LEGACY_FIELDS[field]] = parseInteger(field, value);
  }
  if (isRemoval) segment.expiration = EXPIRATION.remove;
  return segment;
}

function parseSegments(format: LegacyFormat, block: string, isRemoval: boolean): BssSegment[] {
  const texts = split(block, format.separators.segment).filter((text) => text.trim() !== '');
  return texts.map((text) => parseSegment(format, text, isRemoval));
}

/** A spreadsheet takes separator 1 for its own, and pads short rows with it. */
function withoutPadding(text: string, padding: string): string {
  let end = text.length;
  while (text[end - 1] === padding) end--;
  return text.slice(0, end);
}

export function splitLegacyLine(format: LegacyFormat, line: string): LegacyLine {
  const { separators } = format;
  const [uid, rest = ''] = cut(line, separators.segments);
  const [body, domain] = cut(withoutPadding(rest, separators.segments), separators.domain);
  const [additions, removals = ''] = cut(body, separators.removals);
  const segments = parseSegments(format, additions, false).concat(parseSegments(format, removals, true));
  if (segments.length === 0)
    throw invalid(`the line has no segment after separator 1, ${quote(separators.segments)}`);
  return { uid: uid.trim(), domain: domain?.trim(), segments };
}

export function legacyUser({ externalMemberId }: LegacyFormat, { uid, domain }: LegacyLine): UserId {
  if (uid === '') throw invalid('the line has no user ID');
  if (domain !== undefined) {
    const type = DOMAIN_BY_NUMBER.get(domain);
    if (type) return { type, id: uid };
    if (domain === '6') throw invalid('Xandr retired domain 6, sha1mac');
    throw invalid(`the domain ${quote(domain)} is not one of ${[...DOMAIN_BY_NUMBER.keys()].join(', ')}`);
  }
  if (externalMemberId !== undefined) return { type: 'external', member_id: externalMemberId, id: uid };
  if (/^[\d.,e+]+$/i.test(uid)) return { type: 'xandr', id: parseXandrId(uid) };
  throw invalid(
    `${quote(uid)} is not a Xandr ID: a device needs its domain, and an external ID needs --external-uids`,
  );
}
