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
