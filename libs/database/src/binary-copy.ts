const SIGNATURE = Buffer.from('PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0', 'latin1');
const END_OF_ROWS = -1;
const CHUNK_BYTES = 64 * 1024;
/** So that the row which fills a chunk seldom needs a larger buffer. */
const ROW_ROOM_BYTES = 4096;
const LENGTH_BYTES = 4;
const NULL_LENGTH = -1;
const TWO_TO_32 = 2 ** 32;

/** Writes the fields of rows in COPY's binary format. Each method is named after the column's type. */
export class RowWriter {
  private bytes = Buffer.allocUnsafe(0);
  private view = new DataView(this.bytes.buffer);
  size = 0;

  beginRow(columns: number): void {
    const at = this.reserve(2);
    this.view.setInt16(at, columns);
  }

  boolean(value: boolean): void {
    const at = this.field(1);
    this.view.setInt8(at, +value);
  }

  smallint(value: number): void {
    const at = this.field(2);
    this.view.setInt16(at, value);
  }

  integer(value: number | null): void {
    if (value === null) return void this.field(NULL_LENGTH);
    if ((value | 0) !== value) throw new RangeError(`${value} does not fit an integer column`);
    const at = this.field(4);
    this.view.setInt32(at, value);
  }

  bigint(value: number | null): void {
    if (value === null) return void this.field(NULL_LENGTH);
    if (!Number.isInteger(value)) throw new RangeError(`${value} does not fit a bigint column`);
    const at = this.field(8);
    this.view.setInt32(at, Math.floor(value / TWO_TO_32));
    this.view.setUint32(at + 4, value >>> 0);
  }

  text(value: string | null): void {
    if (value === null) return void this.field(NULL_LENGTH);
    const at = this.field(value.length * 3);
    const length = this.bytes.write(value, at);
    this.view.setInt32(at - LENGTH_BYTES, length);
    this.size = at + length;
  }

  bytea(value: Buffer): void {
    const at = this.field(value.length);
    this.bytes.set(value, at);
  }

  /** What has been written. The next row starts a new buffer. */
  take(): Buffer {
    const written = this.bytes.subarray(0, this.size);
    [this.bytes, this.size] = [Buffer.allocUnsafe(0), 0];
    return written;
  }

  private field(length: number): number {
    const at = this.reserve(LENGTH_BYTES + Math.max(length, 0));
    this.view.setInt32(at, length);
    return at + LENGTH_BYTES;
  }

  private reserve(length: number): number {
    const at = this.size;
    this.size += length;
    if (this.size > this.bytes.length) {
      const larger = Buffer.allocUnsafeSlow(this.size + CHUNK_BYTES + ROW_ROOM_BYTES);
      this.bytes.copy(larger, 0, 0, at);
      [this.bytes, this.view] = [larger, new DataView(larger.buffer)];
    }
    return at;
  }
}

/** How one kind of row goes into a table. Binary spares both sides the printing and parsing of numbers. */
export interface CopyLayout<Row> {
  table: string;
  /** Separated by commas. */
  columns: string;
  /** Writes one field for each column, in their order. */
  write(writer: RowWriter, row: Row): void;
}

/** In pieces, so that Postgres stores one while the next is being written. */
export function* binaryCopyChunks<Row>(layout: CopyLayout<Row>, rows: Iterable<Row>): Generator<Buffer> {
  const writer = new RowWriter();
  const columns = layout.columns.split(',').length;
  yield SIGNATURE;
  for (const row of rows) {
    if (writer.size >= CHUNK_BYTES) yield writer.take();
    writer.beginRow(columns);
    layout.write(writer, row);
  }
  writer.beginRow(END_OF_ROWS);
  yield writer.take();
}

/** The fields of each row in the whole output of a binary COPY. */
export function readBinaryCopy(bytes: Buffer): (Buffer | null)[][] {
  let at = SIGNATURE.length;
  function readField(): Buffer | null {
    const length = bytes.readInt32BE(at);
    at += LENGTH_BYTES;
    return length === NULL_LENGTH ? null : bytes.subarray(at, (at += length));
  }
  const rows = [];
  for (let columns = bytes.readInt16BE(at); columns !== END_OF_ROWS; columns = bytes.readInt16BE(at)) {
    at += 2;
    rows.push(Array.from({ length: columns }, readField));
  }
  return rows;
}
