import { createReadStream } from 'node:fs';
import avro from 'avsc';
import { bssSegment, type BssSegment } from '#bss';
import type { UserId } from '#identity';
import { Digest } from './digest.js';
import { indexes } from './files.js';
import type { Seeded } from './seeded.js';

interface AvroUser {
  uid: object;
  segments: BssSegment[];
}

function branchOf(user: UserId): object {
  const { id } = user;
  if (user.type === 'xandr') return { long: id };
  if (user.type === 'eid') return { eid: { source: user.source, id } };
  if (user.type === 'ifa') return { ifa: { id, type: user.ifa_type } };
  if (user.type === 'external') return { external_id: { id, member_id: user.member_id } };
  return { device_id: { id, domain: user.type } };
}

function avroUser(seeded: Seeded, index: number): AvroUser {
  const segments = Array.from({ length: 1 + seeded.below(5, index, 10) }, (_, place) => {
    const bits = seeded.bits(index, 11 + place);
    const expiration = [0, 0, 1440, 43_200, -1][bits % 5];
    return bssSegment({
      id: 10_000 + place * 100 + ((bits >>> 8) % 100),
      expiration,
      value: bits % 3 ? 0 : (bits >>> 16) % 1000,
    });
  });
  return { uid: branchOf(seeded.user(index, true)), segments };
}

/** A user with one to five segments, in Avro's JSON form. */
export function avroJsonLine(seeded: Seeded, index: number): string {
  return JSON.stringify(avroUser(seeded, index)).replace(/"long":"(\d+)"/, '"long":$1');
}

export function digestOfUsers(seeded: Seeded, count: number): Digest {
  const digest = new Digest();
  for (const index of indexes(count)) digest.add(JSON.stringify(avroUser(seeded, index)));
  return digest;
}

/** Small longs stay numbers, as in `avroUser`; a Xandr ID becomes text. */
const exactLong = avro.types.LongType.__with({
  fromBuffer: (bytes: Buffer) =>
    bytes.readUInt32LE(4) === 0 ? bytes.readUInt32LE(0) : String(bytes.readBigInt64LE()),
  toBuffer: () => Buffer.alloc(8),
  fromJSON: Number,
  toJSON: Number,
  isValid: () => true,
  compare: () => 0,
});

/** Reads with avsc, which has no part in writing either file. */
export async function digestOfFile(path: string): Promise<Digest> {
  const typeHook = (schema: avro.Schema): avro.Type | undefined =>
    schema === 'long' || (schema as { type?: string }).type === 'long' ? exactLong : undefined;
  const decoder = new avro.streams.BlockDecoder({
    parseHook: (schema: avro.Schema) => avro.Type.forSchema(schema, { typeHook, wrapUnions: true }),
  });
  const digest = new Digest();
  for await (const user of createReadStream(path).pipe(decoder)) digest.add(JSON.stringify(user));
  return digest;
}
