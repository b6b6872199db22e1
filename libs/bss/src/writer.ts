import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { InvalidInput } from '#identity';
import { avroLayout } from './avro/avro-layout.js';
import { ByteSink } from './byte-sink.js';
import { whyNotCarried, type BssFormat } from './format.js';
import type { Layout } from './layout.js';
import { legacyLayout } from './legacy/legacy-layout.js';
import type { BssSegment, BssUid, EncodedRecords } from './record.js';

const BLOCK_BYTES = 256 * 1024;
/** More than deflate and the framing can add to a block that does not shrink. */
const BLOCK_OVERHEAD = 1024;
const BLOCKS_IN_FLIGHT = 8;

export interface BssTotals {
  /** Avro records, or lines. */
  records: number;
  /** Pairs of a user and a segment. */
  operations: number;
  bytes: number;
}

/** Streams one BSS file. Call `write` for a batch of users, await `drain`, and finish with `end`. */
export class BssWriter {
  private readonly totals: BssTotals = { records: 0, operations: 0, bytes: 0 };
  private readonly layout: Layout;
  private readonly block = new ByteSink(BLOCK_BYTES + 32 * 1024);
  private readonly closed: Promise<void>;
  private readonly inFlight: Promise<void>[] = [];
  private recordsInBlock = 0;
  private bytesInFlight = 0;

  constructor(
    private readonly destination: Writable,
    private readonly format: BssFormat = { kind: 'avro' },
  ) {
    this.layout = format.kind === 'avro' ? avroLayout(format.domains ?? 7) : legacyLayout(format);
    this.closed = finished(destination, { readable: false });
    this.closed.catch(() => undefined);
    const header = this.layout.header();
    this.enqueue(Promise.resolve([header]), header.length);
  }

  /** The file would be no larger than this if it ended now. */
  get maxBytes(): number {
    return this.totals.bytes + this.bytesInFlight + this.block.length + BLOCK_OVERHEAD;
  }

  /** Adds a user, as several records if need be. Throws `InvalidInput`, and adds nothing, if `whyNotCarried`. */
  write(uid: BssUid, segments: readonly BssSegment[]): void {
    const refusal = whyNotCarried(this.format, uid, segments);
    if (refusal !== undefined) throw new InvalidInput('not_carried', refusal);
    const most = this.layout.segmentsPerRecord;
    for (let from = 0; from < segments.length; from += most) {
      this.layout.encode(
        this.block,
        uid,
        segments.length > most ? segments.slice(from, from + most) : segments,
      );
      this.recordsInBlock++;
      if (this.block.length >= BLOCK_BYTES) this.packBlock();
    }
    this.totals.operations += segments.length;
  }

  /** For an Avro file with ten domains only. */
  writeEncoded({ bytes, records, operations }: EncodedRecords): void {
    this.block.raw(bytes);
    this.recordsInBlock += records;
    this.totals.operations += operations;
    if (this.block.length >= BLOCK_BYTES) this.packBlock();
  }

  /** Waits until the destination has caught up, and throws if it failed. */
  async drain(): Promise<void> {
    while (this.inFlight.length > BLOCKS_IN_FLIGHT) await this.inFlight.shift();
  }

  /** Writes the rest and ends the destination. */
  async end(): Promise<BssTotals> {
    this.packBlock();
    this.enqueue(Promise.resolve([this.layout.trailer()]), 0);
    await this.inFlight.at(-1);
    this.destination.end();
    await this.closed;
    return this.totals;
  }

  private packBlock(): void {
    if (this.recordsInBlock === 0) return;
    const block = this.block.take();
    this.enqueue(this.layout.pack(block, this.recordsInBlock), block.length + BLOCK_OVERHEAD);
    this.totals.records += this.recordsInBlock;
    this.recordsInBlock = 0;
  }

  private enqueue(packed: Promise<Buffer[]>, reserved: number): void {
    this.bytesInFlight += reserved;
    const sent = Promise.all([packed, this.inFlight.at(-1)]).then(([pieces]) => {
      const bytes = Buffer.concat(pieces);
      this.bytesInFlight -= reserved;
      this.totals.bytes += bytes.length;
      return this.send(bytes);
    });
    // A failure reaches the caller through `drain` or `end`.
    sent.catch(() => undefined);
    this.inFlight.push(sent);
  }

  private send(bytes: Buffer): Promise<void> {
    const { destination } = this;
    return new Promise((resolve, reject) => {
      const fail = (error?: unknown): void =>
        reject(destination.errored ?? new Error('the output closed before the file ended', { cause: error }));
      // A stream that is destroyed during a write never calls back.
      destination.once('close', fail);
      destination.write(bytes, (error) => {
        destination.off('close', fail);
        if (error) fail(error);
        else resolve();
      });
    });
  }
}
