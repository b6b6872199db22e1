import {
  InvalidInput,
  parseDeviceId,
  parseUserId,
  parseUserKey,
  parseXandrId,
  quote,
  type UserId,
} from '#identity';
import { ROUNDED } from './cells.js';
import { ID_TYPES, type IdType } from './columns.js';

export const DEVICE_ID =
  /^\{?(?=.*[a-f-])([\da-f]{32}|[\da-f]{40}|[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12})\}?$/i;
export const USER_KEY = new RegExp(`^(${ID_TYPES.join('|')}):.`);
/** A spreadsheet keeps this many digits of a number, and writes zeros for the rest. */
const KEPT_DIGITS = 15;
const PLUS = 0x2b;
const ZEROED = /^\d{15}0+$/;

const SCOPES = {
  ifa: ['ifa_type', '--ifa-type'],
  external: ['member_id', '--member-id'],
  eid: ['source', '--source'],
} as const;
export type Scope = (typeof SCOPES)[keyof typeof SCOPES][0];

function rounded(text: string): InvalidInput {
  return new InvalidInput(
    'rounded_id',
    `the ID ${text} was rounded by a spreadsheet, which keeps only ${KEPT_DIGITS} digits of a number; export it again with the column formatted as text`,
  );
}

/** pandas writes 123.0 for a column of numbers with gaps, after passing each through a double. */
function withoutPoint(text: string): string {
  const digits = /^(\d+)\.0+$/.exec(text)?.[1];
  if (digits && digits.length > KEPT_DIGITS) throw rounded(text);
  return digits ?? text;
}

/** `scopeOf` gives what stands beside the ID, for the types that need it. */
export function parseIdCell(
  type: IdType | undefined,
  text: string,
  scopeOf: (scope: Scope) => string | number | undefined,
): UserId {
  if (text.charCodeAt(text.length - 3) === PLUS && ROUNDED.test(text)) throw rounded(text);
  if (type === undefined && USER_KEY.test(text)) return parseUserKey(text);
  if (type === undefined || type === 'xandr')
    return { type: 'xandr', id: parseXandrId(text.endsWith('0') ? withoutPoint(text) : text) };
  if (type !== 'ifa' && type !== 'external' && type !== 'eid')
    return {
      type,
      id: parseDeviceId(type, text.startsWith('{') && text.endsWith('}') ? text.slice(1, -1) : text),
    };
  const [field, flag] = SCOPES[type];
  const scope = scopeOf(field);
  if (!scope)
    throw new InvalidInput(
      'invalid_id',
      `the ${type} ID ${quote(text)} needs its ${field}, from a column of that name or from ${flag}`,
    );
  return parseUserId({ type, id: text, [field]: scope });
}

/** Watches a column for the trace that a spreadsheet leaves when it writes rounded IDs out in full. */
export class RoundingWatch {
  private suspects = 0;
  private example: string | undefined;
  private isCleared = false;

  see(id: string): void {
    if (this.isCleared || id.length <= KEPT_DIGITS) return;
    if (ZEROED.test(id)) {
      this.suspects++;
      if (id.endsWith('0000')) this.example ??= id;
    } else this.isCleared = /^\d+$/.test(id);
  }

  warning(column: string): string | undefined {
    if (this.isCleared || !this.example) return undefined;
    return `every long ID in the column ${quote(column)} (${this.suspects} in all) ends in 0000 or the like, as ${this.example} does: a spreadsheet has probably rounded them, so that they name other users or none`;
  }
}
