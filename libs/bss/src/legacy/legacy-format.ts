import { InvalidInput, quote, type DeviceDomain } from '#identity';
import type { BssSegment } from '../record.js';

/** The field of a segment that each of Xandr's names stands for. */
export const LEGACY_FIELDS = {
  SEG_ID: 'id',
  SEG_CODE: 'code',
  EXPIRATION: 'expiration',
  TIMESTAMP: 'timestamp',
  VALUE: 'value',
  MEMBER_ID: 'member_id',
} as const satisfies Record<string, keyof BssSegment>;
export type LegacyField = keyof typeof LEGACY_FIELDS;

export const LEGACY_DOMAINS: Record<DeviceDomain, number> = {
  idfa: 3,
  sha1udid: 4,
  md5udid: 5,
  openudid: 7,
  aaid: 8,
  windowsadid: 9,
  rida: 10,
  tifa: 11,
  vida: 12,
  lgudid: 13,
};

/** Xandr's separators 1 to 5, named for what follows each. One that the seat does not use is undefined. */
export interface LegacySeparators {
  segments: string;
  segment: string | undefined;
  field: string | undefined;
  removals: string | undefined;
  domain: string | undefined;
}

/** The text format as Xandr set it up for one seat. */
export interface LegacyFormat {
  kind: 'legacy';
  separators: LegacySeparators;
  fields: LegacyField[];
  /** Set when the seat uses external UIDs: an ID with no domain is then this member's, not a Xandr ID. */
  externalMemberId: number | undefined;
  gzip: boolean;
}

export interface LegacySettings {
  /** Separators 1 to 5 in a row, with `\t` for a tab and `-` for one that is not used. */
  separators?: string | undefined;
  /** Field names in order, between commas. */
  fields?: string | undefined;
  externalMemberId?: number | undefined;
  gzip?: boolean | undefined;
}

/** Xandr has no defaults; these are what most of its examples use. */
export const DEFAULT_LEGACY_SEPARATORS = ',;:\\t^';
export const DEFAULT_LEGACY_FIELDS = 'SEG_ID,EXPIRATION';

const FORBIDDEN = '[](){}$\\/|?*+-';
const UNUSED = '-';

function invalid(message: string): InvalidInput {
  return new InvalidInput('invalid_legacy_format', message);
}

function checkSeparator(all: string[], index: number): void {
  const char = all[index]!;
  const name = `separator ${index + 1}, ${quote(char)},`;
  if (FORBIDDEN.includes(char)) throw invalid(`${name} is one that Xandr forbids: ${FORBIDDEN}`);
  if (/[\d\r\n\0]/.test(char) || char > '\xff')
    throw invalid(`${name} must be a Latin-1 character other than a digit or a line end`);
  const first = all.indexOf(char);
  if (first < index && !(first === 0 && index === 2))
    throw invalid(`${name} is also separator ${first + 1}; only separators 1 and 3 may be the same`);
}

function parseSeparators(text: string): LegacySeparators {
  const all = [...text.replaceAll('\\t', '\t')];
  if (all.length > 5)
    throw invalid(`give at most five separators of one character each, such as ${DEFAULT_LEGACY_SEPARATORS}`);
  all.forEach((char, index) => char !== UNUSED && checkSeparator(all, index));
  const [segments, segment, field, removals, domain] = all.map((char) =>
    char === UNUSED ? undefined : char,
  );
  if (segments === undefined) throw invalid('separator 1, between the user and the segments, is required');
  return { segments, segment, field, removals, domain };
}

function parseFields(text: string): LegacyField[] {
  const names = text.split(',').map((name) => name.trim().toUpperCase());
  for (const [index, name] of names.entries()) {
    if (!Object.hasOwn(LEGACY_FIELDS, name))
      throw invalid(`the field ${quote(name)} is not one of ${Object.keys(LEGACY_FIELDS).join(', ')}`);
    if (names.indexOf(name) < index) throw invalid(`the field ${name} is listed twice`);
  }
  if (names.includes('SEG_ID') === names.includes('SEG_CODE'))
    throw invalid('the fields must include SEG_ID or SEG_CODE, but not both');
  return names as LegacyField[];
}

/** Holds a seat's settings to Xandr's rules. */
export function parseLegacyFormat(settings: LegacySettings = {}): LegacyFormat {
  const separators = parseSeparators(settings.separators ?? DEFAULT_LEGACY_SEPARATORS);
  const fields = parseFields(settings.fields ?? DEFAULT_LEGACY_FIELDS);
  if (fields.length > 1 && separators.field === undefined)
    throw invalid('separator 3 is required when a segment has more than one field');
  const { externalMemberId, gzip = false } = settings;
  return { kind: 'legacy', separators, fields, externalMemberId, gzip };
}
