import { createRequire } from 'node:module';

const crc32c = createRequire(import.meta.url)('kafkajs/src/protocol/recordBatch/crc32C') as (
  bytes: Buffer,
) => number;

const HEADER_BYTES = 61;
const CHECKED_FROM = 21;
/** Attributes, a time of 0, and four lengths or offsets. */
const MOST_RECORD_OVERHEAD = 2 + 4 * 5;

export interface OutgoingRecord {
  key: Buffer;
  value: Buffer;
  /** From `encodeHeaders`; many records share them. */
  headers: Buffer;
}

function varintSize(value: number): number {
  return value < 0x40 ? 1 : value < 0x2000 ? 2 : value < 0x100000 ? 3 : value < 0x8000000 ? 4 : 5;
}

/** Zigzag, for a value of 0 or more. */
function writeVarint(target: Buffer, at: number, value: number): number {
  let rest = value * 2;
  for (; rest > 0x7f; rest >>>= 7) target[at++] = rest | 0x80;
  target[at] = rest;
  return at + 1;
}

function writeBytes(target: Buffer, at: number, bytes: Buffer): number {
  const start = writeVarint(target, at, bytes.length);
  target.set(bytes, start);
  return start + bytes.length;
}

export function encodeHeaders(headers: Record<string, string>): Buffer {
  const parts = Object.entries(headers)
    .flat()
    .map((text) => Buffer.from(text));
  const target = Buffer.alloc(parts.reduce((size, part) => size + 5 + part.length, 5));
  return target.subarray(
    0,
    parts.reduce((at, part) => writeBytes(target, at, part), writeVarint(target, 0, parts.length / 2)),
  );
}

export function mostBytesOf({ key, value, headers }: OutgoingRecord): number {
  return MOST_RECORD_OVERHEAD + key.length + value.length + headers.length;
}

function writeRecord(
  target: Buffer,
  start: number,
  { key, value, headers }: OutgoingRecord,
  offset: number,
): number {
  const lengths = varintSize(offset) + varintSize(key.length) + varintSize(value.length);
  let at = writeVarint(target, start, 2 + lengths + key.length + value.length + headers.length);
  at = target.writeUInt16BE(0, at);
  at = writeBytes(target, writeBytes(target, writeVarint(target, at, offset), key), value);
  target.set(headers, at);
  return at + headers.length;
}

/** Kafka's record batch, version 2: not compressed, not idempotent, every record with the same time. */
export function encodeRecordBatch(records: OutgoingRecord[], timeMs: number): Buffer {
  const room = Buffer.allocUnsafe(records.reduce((size, record) => size + mostBytesOf(record), HEADER_BYTES));
  const batch = room.subarray(
    0,
    records.reduce((at, record, offset) => writeRecord(room, at, record, offset), HEADER_BYTES),
  );
  batch.fill(0, 0, HEADER_BYTES);
  batch.writeInt32BE(batch.length - 12, 8);
  batch.writeInt8(2, 16);
  batch.writeInt32BE(records.length - 1, 23);
  batch.writeBigInt64BE(BigInt(timeMs), 27);
  batch.writeBigInt64BE(BigInt(timeMs), 35);
  // No producer id, epoch or sequence: -1 for each.
  batch.fill(0xff, 43, 57);
  batch.writeInt32BE(records.length, 57);
  batch.writeUInt32BE(crc32c(batch.subarray(CHECKED_FROM)), 17);
  return batch;
}
