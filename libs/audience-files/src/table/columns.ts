import { DEVICE_DOMAINS, quote, type UserId } from '#identity';
import { unreadable, type ReadOptions } from '../batch.js';
import { cleanCell } from './cells.js';
import type { Row } from './csv-splitter.js';

export type IdType = UserId['type'];
export const ID_TYPES: readonly IdType[] = ['xandr', ...DEVICE_DOMAINS, 'ifa', 'external', 'eid'];
const FIELDS = [
  'ifa_type',
  'member_id',
  'source',
  'segment_id',
  'segment_code',
  'value',
  'expiration',
  'timestamp',
] as const;
export type Field = (typeof FIELDS)[number];
type Role = IdType | Field;

/** What a table's columns hold. */
export interface Columns {
  /** The last row before the data. */
  headerRow: number;
  names: string[];
  /** A type is undefined in a bare list whose type was not given. */
  ids: { type: IdType | undefined; index: number }[];
  fields: Partial<Record<Field, number>>;
}

/** "Xandr ID", "xandr_id" and "XandrId" are one name. */
function plainName(name: string): string {
  return cleanCell(name)
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

const ROLE_BY_NAME = new Map<string, Role>([
  ...[...DEVICE_DOMAINS, 'ifa' as const, 'eid' as const, ...FIELDS].map(
    (role) => [plainName(role), role] as const,
  ),
  ...(['xandrid', 'uid', 'userid64'] as const).map((name) => [name, 'xandr'] as const),
  ['gaid', 'aaid'],
  ['externalid', 'external'],
  ['segid', 'segment_id'],
  ['segcode', 'segment_code'],
]);
const NAMES_OF_ANY_ID = new Set(['id', 'ids', 'userid', 'deviceid', 'maid', 'advertisingid']);

function isIdType(role: string): role is IdType {
  return ID_TYPES.includes(role as IdType);
}

function parseMapping(mapping: string): { role: Role; name: string } {
  const [left = '', ...right] = mapping.split('=');
  const role = isIdType(left) ? left : ROLE_BY_NAME.get(plainName(left));
  if (!role || right.length === 0)
    throw unreadable(
      `--column ${quote(mapping)} must be ROLE=NAME, with a role among ${[...ID_TYPES, ...FIELDS].join(', ')}`,
    );
  return { role, name: right.join('=') };
}

/** A role that is mapped no longer goes by its usual names; mapped to no name, it is not read at all. */
function rolesOf(cells: string[], options: ReadOptions): (Role | undefined)[] {
  const mappings = (options.columns ?? []).map(parseMapping);
  const byName = new Map(
    [...ROLE_BY_NAME].filter(([, role]) => !mappings.some((mapping) => mapping.role === role)),
  );
  for (const { role, name } of mappings) if (name !== '') byName.set(plainName(name), role);
  const names = cells.map(plainName);
  const roles = names.map((name) => (name === '' ? undefined : byName.get(name)));
  if (roles.some((role) => role && isIdType(role))) return roles;
  return roles.map(
    (role, index) => role ?? (NAMES_OF_ANY_ID.has(names[index]!) ? options.idType : undefined),
  );
}

/** How much a row looks like the header: the number of names known, or 0 if none is an ID's. */
export function headerScore(row: Row, options: ReadOptions): number {
  const roles = rolesOf(row.cells, options).filter((role) => role !== undefined);
  return roles.some(isIdType) ? roles.length : 0;
}

function checkMappings(names: string[], options: ReadOptions): Set<Role> {
  const mappings = (options.columns ?? []).map(parseMapping).filter(({ name }) => name !== '');
  const missing = mappings.find(({ name }) => !names.map(plainName).includes(plainName(name)));
  if (missing) throw unreadable(`no column is called ${quote(missing.name)}; the header has ${quote(names)}`);
  return new Set(mappings.map(({ role }) => role));
}

export function readColumns(header: Row, options: ReadOptions): Columns {
  const names = header.cells.map(cleanCell);
  const mapped = checkMappings(names, options);
  const columns: Columns = { headerRow: header.number, names, ids: [], fields: {} };
  const roles = rolesOf(names, options);
  for (const [index, role] of roles.entries()) {
    if (!role) continue;
    const first = roles.indexOf(role);
    if (first < index && !(isIdType(role) && mapped.has(role)))
      throw unreadable(
        `the columns ${quote(names[first])} and ${quote(names[index])} both stand for ${role}; choose with --column ${role}=NAME, or rename one`,
      );
    if (isIdType(role)) columns.ids.push({ type: role, index });
    else columns.fields[role] = index;
  }
  return columns;
}
