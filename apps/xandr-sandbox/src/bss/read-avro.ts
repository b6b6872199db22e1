import avro from 'avsc';
import type { AvroContainer } from './avro-container.js';
import type { FileRecord, SegmentEntry } from './file-record.js';

const BRANCHES = ['long', 'eid', 'ifa', 'xfa', 'external_id', 'device_id', 'aes_encrypted', 'hem'];
const DOMAINS = 'idfa sha1udid md5udid openudid aaid windowsadid rida tifa vida lgudid'.split(' ');
const SEGMENT_FIELDS = ['id', 'code', 'member_id', 'expiration', 'timestamp', 'value'];

type Branch = Record<string, string | number>;

interface AvroUser {
  uid: object;
  segments: Partial<SegmentEntry>[];
}

const exactLong = avro.types.LongType.__with({
  fromBuffer: (bytes: Buffer) => bytes.readBigInt64LE(),
  toBuffer: () => Buffer.alloc(8),
  fromJSON: BigInt,
  toJSON: String,
  isValid: (value: unknown) => typeof value === 'bigint',
  compare: (a: bigint, b: bigint) => Number(a - b),
});

function shortName(type: avro.Type): string {
  return type.branchName!.split('.').at(-1)!;
}

function fieldsOf(type: avro.Type | undefined): Map<string, avro.Type> {
  const fields = type instanceof avro.types.RecordType ? type.fields : [];
  return new Map(fields.map((field) => [field.name, field.type]));
}

/** Xandr takes its own schema or a subset with the same names in the same order. */
function requireSubset(what: string, names: string[], allowed: string[]): void {
  if (names.length > 0 && allowed.filter((name) => names.includes(name)).join() === names.join()) return;
  throw new Error(`the schema's ${what} (${names.join(', ')}) are not a subset of ${allowed.join(', ')}`);
}

function checkSchema(type: avro.Type, deviceDomains: number): void {
  const fields = fieldsOf(type);
  const uid = fields.get('uid');
  const segments = fields.get('segments');
  if (!(uid instanceof avro.types.WrappedUnionType) || !(segments instanceof avro.types.ArrayType)) {
    throw new Error('the schema needs a union named uid and an array named segments');
  }
  requireSubset('ID types', uid.types.map(shortName), BRANCHES);
  requireSubset('segment fields', [...fieldsOf(segments.itemsType).keys()], SEGMENT_FIELDS);
  const domain = fieldsOf(uid.types.find((branch) => shortName(branch) === 'device_id')).get('domain');
  if (domain instanceof avro.types.EnumType) {
    requireSubset('device domains', domain.symbols, DOMAINS.slice(0, deviceDomains));
  }
}

/** Only the user's long is read exactly; a timestamp fits a number, which is several times cheaper. */
function typeFor(schema: unknown): avro.Type {
  const { fields } = schema as { fields?: { name: string; type: unknown }[] };
  const isLong = (branch: unknown): boolean =>
    branch === 'long' || (branch as { type?: unknown }).type === 'long';
  const exact = fields?.map((field) =>
    field.name === 'uid' && Array.isArray(field.type)
      ? { ...field, type: field.type.map((branch: unknown) => (isLong(branch) ? exactLong : branch)) }
      : field,
  );
  return avro.Type.forSchema({ ...(schema as object), fields: exact } as avro.Schema, { wrapUnions: true });
}

function userOf(uid: object): string {
  const [name, branch] = Object.entries(uid)[0] as [string, Branch | bigint];
  if (typeof branch === 'bigint') return `xandr:${branch}`;
  const type = name.slice(name.lastIndexOf('.') + 1);
  if (type === 'device_id') return `${branch.domain}:${branch.id}`;
  if (type === 'ifa') return `ifa:${branch.type}:${branch.id}`;
  if (type === 'eid') return `eid:${branch.source}:${branch.id}`;
  if (type === 'external_id') return `external:${branch.member_id ?? 0}:${branch.id}`;
  // The other branches are in the schema but on no page: they are users without an ID, so invalid.
  return `${type}:`;
}

function withDefaults(entry: Partial<SegmentEntry>): SegmentEntry {
  const { id = 0, code = '', member_id = 0, expiration = 0, timestamp = 0, value = 0 } = entry;
  return { id, code, member_id, expiration, timestamp, value };
}

/** Throws at once for a schema that Xandr would refuse, and later for a damaged block. */
export function readAvro(container: AvroContainer, deviceDomains: number): IteratorObject<FileRecord> {
  const type = typeFor(container.schema);
  checkSchema(type, deviceDomains);
  return container
    .records<AvroUser>(type)
    .map(({ uid, segments }) => ({ user: userOf(uid), segments: segments.map(withDefaults) }));
}
