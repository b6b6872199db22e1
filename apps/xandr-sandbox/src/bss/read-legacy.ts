import type { LegacyFormat } from '../settings.js';
import { MEMBER_DEFAULT, REMOVE, type FileRecord, type SegmentEntry } from './file-record.js';

const DOMAINS = new Map(
  Object.entries({
    3: 'idfa',
    4: 'sha1udid',
    5: 'md5udid',
    7: 'openudid',
    8: 'aaid',
    9: 'windowsadid',
    10: 'rida',
    11: 'tifa',
    12: 'vida',
    13: 'lgudid',
  }),
);

const NUMBER_FIELDS = {
  SEG_ID: 'id',
  EXPIRATION: 'expiration',
  TIMESTAMP: 'timestamp',
  VALUE: 'value',
  MEMBER_ID: 'member_id',
} as const;

function cut(text: string, separator: string): [string, string | undefined] {
  const at = text.indexOf(separator);
  return at < 0 ? [text, undefined] : [text.slice(0, at), text.slice(at + 1)];
}

function readEntry(block: string, { fields, separators }: LegacyFormat): SegmentEntry {
  const values = block.split(separators[2]);
  if (values.length !== fields.length) throw new Error('an illegal number of fields');
  const entry = { id: 0, code: '', member_id: 0, expiration: MEMBER_DEFAULT, timestamp: 0, value: 0 };
  fields.forEach((field, index) => {
    const text = values[index]!;
    if (field === 'SEG_CODE') entry.code = text;
    else if (/^-?\d+$/.test(text)) entry[NUMBER_FIELDS[field]] = Number(text);
    else throw new Error(`a ${field} that is not a number`);
  });
  return entry;
}

function readLine(line: string, format: LegacyFormat, memberId: number): FileRecord {
  const [afterUser, betweenSegments, , beforeRemovals, beforeDomain] = format.separators;
  const [id, rest] = cut(line, afterUser);
  if (!rest) throw new Error('no segments');
  const [blocks, domain] = cut(rest, beforeDomain);
  if (domain !== undefined && !DOMAINS.has(domain)) throw new Error('an unknown domain');
  const type = DOMAINS.get(domain ?? '') ?? (format.externalUids ? `external:${memberId}` : 'xandr');
  const [added, removed] = cut(blocks, beforeRemovals);
  const read = (list?: string): SegmentEntry[] =>
    list ? list.split(betweenSegments).map((block) => readEntry(block, format)) : [];
  const removals = read(removed).map((entry) => ({ ...entry, expiration: REMOVE }));
  return { user: `${type}:${id}`, segments: [...read(added), ...removals], line };
}

export function* linesOf(text: Buffer): Generator<string> {
  for (let start = 0; start < text.length;) {
    const lineBreak = text.indexOf(0x0a, start);
    const end = lineBreak < 0 ? text.length : lineBreak;
    const line = text.toString('latin1', start, text[end - 1] === 0x0d ? end - 1 : end);
    if (line) yield line;
    start = end + 1;
  }
}

export function readLegacy(text: Buffer, format: LegacyFormat, memberId: number): IteratorObject<FileRecord> {
  return linesOf(text).map((line) => {
    try {
      return readLine(line, format, memberId);
    } catch (error) {
      return { user: '', segments: [], line, malformed: (error as Error).message };
    }
  });
}
