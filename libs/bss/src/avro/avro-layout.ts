import { randomBytes } from 'node:crypto';
import { BlockDeflater, LAST_BLOCK } from '../block-deflater.js';
import { ByteSink } from '../byte-sink.js';
import type { Layout } from '../layout.js';
import { MAX_SEGMENTS_PER_RECORD } from '../record.js';
import { encodeRecord } from './encode-record.js';
import { bssSchema, type DomainCount } from './schema.js';

export const AVRO_MAGIC = Buffer.from('Obj\x01', 'latin1');
export const SYNC_BYTES = 16;

/**
 * A container file's header, up to its sync marker. Its length is the same for both schemas, and so is the
 * encoding of the records, so one can be written over the other once it is known which the file needs.
 */
export function avroPreamble(domains: DomainCount): Buffer {
  const schema = JSON.stringify(bssSchema(domains));
  const padded = '{'.padEnd(JSON.stringify(bssSchema(10)).length - schema.length + 1) + schema.slice(1);
  const metadata = { 'avro.schema': padded, 'avro.codec': 'deflate' };
  const sink = new ByteSink(2048);
  sink.raw(AVRO_MAGIC);
  sink.integer(Object.keys(metadata).length);
  for (const text of Object.entries(metadata).flat()) sink.string(text);
  sink.integer(0);
  return sink.take();
}

export function avroLayout(domains: DomainCount): Layout {
  const sync = randomBytes(SYNC_BYTES);
  const deflater = new BlockDeflater();
  return {
    segmentsPerRecord: MAX_SEGMENTS_PER_RECORD,
    header: () => Buffer.concat([avroPreamble(domains), sync]),
    encode: encodeRecord,
    async pack(block, records) {
      const packed = await deflater.deflate(block);
      const counts = new ByteSink(32);
      counts.integer(records);
      counts.integer(packed.length + LAST_BLOCK.length);
      return [counts.take(), packed, LAST_BLOCK, sync];
    },
    trailer: () => Buffer.alloc(0),
  };
}
