import { isUtf8 } from 'node:buffer';
import { InvalidInput } from '#identity';
import { MAX_LINE_BYTES, MAX_RECORD_VALUES, MIB } from '../limits.js';

export function damaged(cause: string): InvalidInput {
  return new InvalidInput('damaged_file', `the Avro file is damaged: ${cause}`);
}

function tooLarge(limit: string): InvalidInput {
  return new InvalidInput('too_large', `an Avro record holds more than ${limit}`);
}

/** Reads Avro's primitive values, and trusts no length or count that it finds. */
export class ByteSource {
  position = 0;
  private recordStart = 0;
  private values = 0;

  constructor(private readonly buffer: Buffer) {}

  /** Starts the limits afresh, and returns the record's weight: its bytes and its values. */
  endRecord(): number {
    const weight = this.position - this.recordStart + this.values;
    this.recordStart = this.position;
    this.values = 0;
    return weight;
  }

  /** Values can take no bytes at all, so their number needs a limit of its own. */
  countValues(count: number): void {
    this.values += count;
    if (this.values > MAX_RECORD_VALUES) throw tooLarge(`${MAX_RECORD_VALUES} values`);
  }

  /** A number, or its digits where a number would round it. */
  long(): number | string {
    const start = this.position;
    let zigzag = 0;
    for (let scale = 1; scale <= 2 ** 63; scale *= 128) {
      const byte = this.buffer[this.position++];
      if (byte === undefined) throw damaged('it ends inside a number');
      zigzag += (byte & 0x7f) * scale;
      if (byte >= 0x80) continue;
      if (zigzag > Number.MAX_SAFE_INTEGER) return this.exactLong(start);
      return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
    }
    throw damaged('a number is longer than 64 bits');
  }

  /** A length, a count or an index. */
  size(): number {
    const size = Number(this.long());
    if (size < 0) throw damaged('a length is negative');
    return size;
  }

  /** The number of items in the next block of an array or a map; 0 ends it. */
  itemCount(): number {
    const count = Number(this.long());
    if (count < 0) this.long();
    this.countValues(Math.abs(count));
    return Math.abs(count);
  }

  bytes(length = this.size()): Buffer {
    const end = this.position + length;
    if (end - this.recordStart > MAX_LINE_BYTES) throw tooLarge(`${MAX_LINE_BYTES / MIB} MiB`);
    if (end > this.buffer.length) throw damaged('it ends inside a value');
    this.position = end;
    return this.buffer.subarray(end - length, end);
  }

  string(): string {
    const length = this.size();
    if (length === 0) return '';
    const bytes = this.bytes(length);
    const text = bytes.toString();
    if (text.includes('\uFFFD') && !isUtf8(bytes)) throw damaged('a string is not UTF-8');
    return text;
  }

  private exactLong(start: number): string {
    let zigzag = 0n;
    for (let at = this.position - 1; at >= start; at--)
      zigzag = (zigzag << 7n) | BigInt(this.buffer[at]! & 0x7f);
    if (zigzag >> 64n) throw damaged('a number is longer than 64 bits');
    return String((zigzag >> 1n) ^ -(zigzag & 1n));
  }
}
