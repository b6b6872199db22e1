import type avro from 'avsc';

const EMPTY = 0xc15d213aa4d7a795n;

/** Avro's CRC-64-AVRO of the schema's parsing canonical form, in the byte order of a message header. */
export function fingerprint(type: avro.Type): Buffer {
  let crc = EMPTY;
  for (const byte of Buffer.from(JSON.stringify(type.schema()))) {
    crc ^= BigInt(byte);
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1n) ^ (EMPTY & -(crc & 1n));
  }
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(crc);
  return bytes;
}
