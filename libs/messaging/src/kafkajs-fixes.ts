import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { zstdCompress, zstdDecompress } from 'node:zlib';
import kafkajs from 'kafkajs';

const kafkajsInternal = createRequire(import.meta.url);

const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1');
const XERIAL_HEADER_BYTES = 16;
const LENGTH_BYTES = 4;

interface Codec {
  compress(encoder: { buffer: Buffer }): Promise<Buffer>;
  decompress(bytes: Buffer): Promise<Buffer>;
}

interface RequestQueue {
  pending: unknown[];
  scheduleCheckPendingRequests(this: RequestQueue): void;
}

/** The Java client cuts a batch into framed blocks; librdkafka sends one bare block. */
async function unsnappy(bytes: Buffer): Promise<Buffer> {
  const { uncompressSync } = await import('snappy');
  if (!bytes.subarray(0, XERIAL_MAGIC.length).equals(XERIAL_MAGIC)) return uncompressSync(bytes) as Buffer;
  const blocks: Buffer[] = [];
  for (let at = XERIAL_HEADER_BYTES; at < bytes.length;) {
    const end = at + LENGTH_BYTES + bytes.readUInt32BE(at);
    blocks.push(uncompressSync(bytes.subarray(at + LENGTH_BYTES, end)) as Buffer);
    at = end;
  }
  return Buffer.concat(blocks);
}

function addCodecs(): void {
  const { CompressionCodecs, CompressionTypes } = kafkajs;
  CompressionCodecs[CompressionTypes.Snappy] = (): Codec => ({
    compress: async ({ buffer }) => (await import('snappy')).compress(buffer),
    decompress: unsnappy,
  });
  CompressionCodecs[CompressionTypes.LZ4] = (): Codec => ({
    compress: async ({ buffer }) => (await import('lz4-napi')).compressFrame(buffer),
    decompress: async (bytes) => (await import('lz4-napi')).decompressFrameSync(bytes),
  });
  CompressionCodecs[CompressionTypes.ZSTD] = (): Codec => ({
    compress: ({ buffer }) => promisify(zstdCompress)(buffer),
    decompress: (bytes) => promisify(zstdDecompress)(bytes),
  });
}

/** Left alone, kafkajs checks its empty queue 900 times a second on every connection. */
function quietIdleConnections(): void {
  const { prototype } = kafkajsInternal('kafkajs/src/network/requestQueue') as {
    prototype: RequestQueue;
  };
  // eslint-disable-next-line @typescript-eslint/unbound-method -- called with its `this` below
  const schedule = prototype.scheduleCheckPendingRequests;
  prototype.scheduleCheckPendingRequests = function () {
    if (this.pending.length > 0) schedule.call(this);
  };
}

addCodecs();
quietIdleConnections();
