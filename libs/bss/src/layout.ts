import { promisify } from 'node:util';
import { constants, deflateRaw } from 'node:zlib';
import type { ByteSink } from './byte-sink.js';
import type { BssSegment, BssUid } from './record.js';

/** What one file format adds to the writer. An instance serves one file. */
export interface Layout {
  readonly segmentsPerRecord: number;
  header(): Buffer;
  encode(sink: ByteSink, uid: BssUid, segments: readonly BssSegment[]): void;
  /** Called for each block in order; the results may be ready in any order. */
  pack(block: Buffer, records: number): Promise<Buffer[]>;
  trailer(): Buffer;
}

const deflateOnThreadPool = promisify(deflateRaw);

/** Level 4 costs no more than level 1, which can be 10% larger; level 6 takes twice as long to save 3%. */
export function deflate(block: Buffer, finishFlush: number = constants.Z_FINISH): Promise<Buffer> {
  // With room for the whole result, zlib needs no help from the main thread, which is busy encoding.
  return deflateOnThreadPool(block, { level: 4, chunkSize: block.length + 1024, finishFlush });
}
