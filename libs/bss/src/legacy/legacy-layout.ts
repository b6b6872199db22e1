import { crc32 } from 'node:zlib';
import type { UserId } from '#identity';
import { BlockDeflater, LAST_BLOCK } from '../block-deflater.js';
import type { Layout } from '../layout.js';
import { MAX_SEGMENTS_PER_RECORD } from '../record.js';
import { formatLegacyLine } from './format-line.js';
import type { LegacyFormat } from './legacy-format.js';

type Framing = Pick<Layout, 'header' | 'pack' | 'trailer'>;

const PLAIN: Framing = {
  header: () => Buffer.alloc(0),
  pack: (block) => Promise.resolve([block]),
  trailer: () => Buffer.alloc(0),
};

/** One gzip member (RFC 1952) from blocks that are deflated one by one. */
function gzipFraming(): Framing {
  const deflater = new BlockDeflater();
  let checksum = 0;
  let size = 0;
  return {
    header: () => Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff]),
    async pack(block) {
      checksum = crc32(block, checksum);
      size += block.length;
      return [await deflater.deflate(block)];
    },
    trailer() {
      const sums = Buffer.alloc(8);
      sums.writeUInt32LE(checksum);
      sums.writeUInt32LE(size % 2 ** 32, 4);
      return Buffer.concat([LAST_BLOCK, sums]);
    },
  };
}

export function legacyLayout(format: LegacyFormat): Layout {
  return {
    ...(format.gzip ? gzipFraming() : PLAIN),
    segmentsPerRecord: format.separators.segment === undefined ? 1 : MAX_SEGMENTS_PER_RECORD,
    encode: (sink, uid, segments) => sink.latin1(`${formatLegacyLine(format, uid as UserId, segments)}\n`),
  };
}
