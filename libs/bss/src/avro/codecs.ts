import { promisify } from 'node:util';
import { crc32, inflateRaw, zstdDecompress } from 'node:zlib';
import { InvalidInput, quote } from '#identity';
import { MAX_BLOCK_BYTES, MIB } from '../limits.js';
import { damaged } from './byte-source.js';

type Unpack = (block: Buffer) => Promise<Buffer>;

const LIMITED = { maxOutputLength: MAX_BLOCK_BYTES, chunkSize: 256 * 1024 };

export function blockTooLarge(): InvalidInput {
  return new InvalidInput(
    'too_large',
    `an Avro block holds more than ${MAX_BLOCK_BYTES / MIB} MiB; write the file with smaller blocks`,
  );
}

/** Snappy data starts with its unpacked size, seven bits a byte. */
function snappySize(block: Buffer): number {
  const last = block.subarray(0, 5).findIndex((byte) => byte < 0x80);
  if (last < 0) throw damaged('a snappy block has no size');
  return block.subarray(0, last + 1).reduceRight((size, byte) => size * 128 + (byte & 0x7f), 0);
}

async function unsnappy(block: Buffer): Promise<Buffer> {
  if (snappySize(block) > MAX_BLOCK_BYTES) throw blockTooLarge();
  const { uncompress } = await import('snappy');
  const data = (await uncompress(block.subarray(0, -4), { asBuffer: true })) as Buffer;
  if (crc32(data) !== block.readUInt32BE(block.length - 4)) throw damaged('a block fails its checksum');
  return data;
}

const CODECS = new Map<string, Unpack>([
  ['null', (block) => Promise.resolve(block)],
  ['deflate', (block) => promisify(inflateRaw)(block, LIMITED)],
  ['snappy', unsnappy],
  ['zstandard', (block) => promisify(zstdDecompress)(block, LIMITED)],
]);

export function unpackerFor(codec: string): Unpack {
  const unpack = CODECS.get(codec);
  if (!unpack)
    throw new InvalidInput(
      'unknown_codec',
      `the Avro codec ${quote(codec)} is not one of ${[...CODECS.keys()].join(', ')}`,
    );
  return (block) =>
    unpack(block).catch((error: NodeJS.ErrnoException) => {
      if (error instanceof InvalidInput) throw error;
      throw error.code === 'ERR_BUFFER_TOO_LARGE'
        ? blockTooLarge()
        : damaged(`a block cannot be unpacked (${error.message})`);
    });
}
