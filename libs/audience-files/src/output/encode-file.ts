import {
  droppedLegacyFields,
  EXPIRATION,
  MAX_FILE_BYTES,
  MAX_LINE_BYTES,
  recordToJson,
  whyNotCarried,
  type BssFormat,
  type BssSegment,
} from '#bss';
import { InvalidInput } from '#identity';
import { Batch, unreadable, type Entry } from '../batch.js';
import { PartWriter, type WrittenFile } from './part-writer.js';
import { SegmentNamer, type SegmentDefaults } from './segment-namer.js';
import { UserMerger } from './user-merger.js';

export interface EncodeOptions extends SegmentDefaults {
  path: string;
  format: BssFormat;
  maxBytes?: number | undefined;
  /** Sees each batch once its entries are written, with those that the output cannot carry among its rejected rows. */
  report(batch: Batch): Promise<void>;
}

/** Whether `ReadOptions.encoded` may be set: records go out as they came, and a part has room for a batch of them. */
export function takesEncoded({
  format,
  segment,
  segmentCode,
  maxBytes = MAX_FILE_BYTES,
}: Omit<EncodeOptions, 'report'>): boolean {
  return format.kind === 'avro' && !segment && !segmentCode && maxBytes >= 2 * MAX_LINE_BYTES;
}

class Encoding {
  accepted = 0;
  private readonly namer: SegmentNamer;
  private readonly merger: UserMerger;
  private readonly droppedFields = new Set<string>();
  private readonly eventActions = new Set<boolean>();

  constructor(
    private readonly parts: PartWriter,
    private readonly options: EncodeOptions,
  ) {
    this.namer = new SegmentNamer(options, options.format);
    this.merger = new UserMerger((uid, segments) => parts.write(uid, segments));
  }

  add(batch: Batch): void {
    if (batch.encoded) {
      this.merger.flush();
      this.parts.writeEncoded(batch.encoded);
      this.accepted += batch.encoded.records;
    }
    const readerRejects = batch.rejected.length;
    for (const entry of batch.entries) {
      const segments = this.carriedSegments(entry, batch);
      if (!segments) continue;
      if (entry.origin === 'event') this.eventActions.add(segments[0]!.expiration === EXPIRATION.remove);
      this.merger.add(entry, segments);
      this.accepted++;
    }
    if (batch.rejected.length > readerRejects) batch.tidyRejected();
  }

  /** Returns the warnings. */
  end(): string[] {
    this.merger.flush();
    const dropped = [...this.droppedFields].join(' and ');
    return [
      dropped && `the legacy fields leave out ${dropped}, which some rows set; Xandr will use its defaults`,
      this.namer.passedOver &&
        'rows that name a segment of their own kept it; the segment given serves only those that name none',
      this.eventActions.size > 1 &&
        'the events both add and remove, and Xandr keeps no order within a file; if one user has both far apart, use send or import',
    ].filter((warning) => typeof warning === 'string' && warning !== '') as string[];
  }

  private carriedSegments(entry: Entry, batch: Batch): readonly BssSegment[] | undefined {
    const { format, memberId } = this.options;
    try {
      const segments = this.namer.name(entry);
      if (format.kind === 'avro') return segments;
      const refusal = whyNotCarried(format, entry.uid, segments);
      if (refusal) throw new InvalidInput('not_carried', refusal);
      for (const segment of segments) {
        for (const field of droppedLegacyFields(format, segment, memberId)) this.droppedFields.add(field);
      }
      return segments;
    } catch (error) {
      if (error instanceof InvalidInput && error.code === 'unreadable_file') throw error;
      batch.reject(entry.row, error, entry.cells ?? [recordToJson(entry)]);
      return undefined;
    }
  }
}

/** Writes an audience file's users as BSS. On any failure, no file appears and none is replaced. */
export async function encodeFile(
  batches: AsyncIterable<Batch>,
  options: EncodeOptions,
): Promise<WrittenFile[]> {
  const parts = new PartWriter(options.path, options.format, options.maxBytes ?? MAX_FILE_BYTES);
  try {
    const encoding = new Encoding(parts, options);
    for await (const batch of batches) {
      encoding.add(batch);
      await options.report(batch);
      await parts.drain();
    }
    for (const warning of encoding.end()) await options.report(Batch.warning(warning));
    if (encoding.accepted === 0) throw unreadable('the file holds no user that can be written');
    const files = await parts.publish();
    for (const path of parts.leftovers())
      await options.report(Batch.warning(`${path} is not from this run; do not upload it with these`));
    return files;
  } finally {
    parts.discard();
  }
}
