import { inflateRawSync } from 'node:zlib';
import avro from 'avsc';

const MAGIC = Buffer.from('Obj\x01');
const MAX_BLOCK_BYTES = 256 * 2 ** 20;
const sync = { type: 'fixed', name: 'Sync', size: 16 } as const;

const headerType = avro.Type.forSchema({
  type: 'record',
  name: 'Header',
  fields: [
    { name: 'meta', type: { type: 'map', values: 'bytes' } },
    { name: 'sync', type: sync },
  ],
});

const blockType = avro.Type.forSchema({
  type: 'record',
  name: 'Block',
  fields: [
    { name: 'count', type: 'long' },
    { name: 'data', type: 'bytes' },
    { name: 'sync', type: sync },
  ],
});

interface Block {
  count: number;
  data: Buffer;
  sync: Buffer;
}

export function isAvro(file: Buffer): boolean {
  return file.subarray(0, MAGIC.length).equals(MAGIC);
}

function decodeAt<Value>(type: avro.Type, bytes: Buffer, start: number): { value: Value; offset: number } {
  const decoded = type.decode(bytes, start);
  if (decoded.offset < 0) throw new Error('the Avro file is cut off');
  return decoded;
}

/** The container's framing. avsc's own stream would take a cut-off file for a short one. */
export class AvroContainer {
  readonly schema: unknown;
  private readonly codec: string;
  private readonly sync: Buffer;
  private readonly bodyStart: number;

  constructor(private readonly file: Buffer) {
    const { value, offset } = decodeAt<{ meta: Record<string, Buffer>; sync: Buffer }>(
      headerType,
      file,
      MAGIC.length,
    );
    this.schema = JSON.parse(String(value.meta['avro.schema']));
    this.codec = String(value.meta['avro.codec'] ?? 'null');
    this.sync = value.sync;
    this.bodyStart = offset;
    if (this.codec !== 'null' && this.codec !== 'deflate') throw new Error(`unsupported codec ${this.codec}`);
  }

  countRecords(): number {
    return this.blocks().reduce((sum, block) => sum + block.count, 0);
  }

  *records<Value>(type: avro.Type): Generator<Value> {
    for (const { count, data } of this.blocks()) {
      const bytes =
        this.codec === 'deflate' ? inflateRawSync(data, { maxOutputLength: MAX_BLOCK_BYTES }) : data;
      let position = 0;
      for (let index = 0; index < count; index++) {
        const { value, offset } = decodeAt<Value>(type, bytes, position);
        position = offset;
        yield value;
      }
      if (position !== bytes.length) throw new Error('an Avro block holds more than its count says');
    }
  }

  private *blocks(): Generator<Block> {
    for (let position = this.bodyStart; position < this.file.length;) {
      const { value, offset } = decodeAt<Block>(blockType, this.file, position);
      if (!value.sync.equals(this.sync)) throw new Error('an Avro block has the wrong sync marker');
      position = offset;
      yield value;
    }
  }
}
