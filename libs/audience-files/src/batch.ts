import type { BssSegment, BssUid, EncodedRecords } from '#bss';
import { InvalidInput, type UserId } from '#identity';

const MAX_REASON_LENGTH = 500;

export interface ReadOptions {
  /** The type of the IDs in a bare list, or in a column that is just called "id". */
  idType?: UserId['type'] | undefined;
  /** Other names for columns, each as `xandr_id=Customer ref`. */
  columns?: string[] | undefined;
  delimiter?: string | undefined;
  encoding?: string | undefined;
  dateOrder?: 'dmy' | 'mdy' | undefined;
  sheet?: string | undefined;
  /** For external IDs and segment codes that name no member. */
  memberId?: number | undefined;
  source?: string | undefined;
  ifaType?: string | undefined;
  legacySeparators?: string | undefined;
  legacyFields?: string | undefined;
  externalUids?: boolean | undefined;
  /** Gives a BSS file's records as they stand, with no check of their form or ranges. */
  unchecked?: boolean | undefined;
  /** Lets Avro JSON lines come as `Batch.encoded`, for a caller that only writes them out again. */
  encoded?: boolean | undefined;
}

/** One user of a file. Where the file names no segment, there is one segment with no id and no code. */
export interface Entry {
  /** The line, the spreadsheet's row or the Avro record, from 1. */
  row: number;
  uid: BssUid;
  segments: readonly BssSegment[];
  /** What it was read from. A record of a BSS file stands for itself; the others may be merged. */
  origin: 'record' | 'row' | 'event';
  /** What to show if it is rejected later on; a record is shown as JSON. */
  cells?: string[];
  /** An event's own time, in microseconds since 1970. */
  occurredUs?: number | undefined;
}

export interface RejectedRow {
  row: number;
  reason: string;
  /** The row's cells, or its one line. */
  cells: string[];
}

/** A stretch of a file, small enough to hold in memory. */
export class Batch {
  readonly entries: Entry[] = [];
  readonly rejected: RejectedRow[] = [];
  readonly warnings: string[] = [];
  /** The rows that were not empty, accepted or not. */
  rows = 0;
  /** In place of `entries`. */
  encoded: EncodedRecords | undefined;

  /** `columns` names the cells of rejected rows. */
  constructor(readonly columns: string[] = ['text']) {}

  /** Notes why a row was not read. An error that is not the row's fault goes on up. */
  reject(row: number, error: unknown, cells: string[]): void {
    if (!(error instanceof InvalidInput)) throw error;
    this.rejected.push({ row, reason: error.message.slice(0, MAX_REASON_LENGTH), cells });
  }

  /** After later rejections: back into the file's order, and one for each row however many IDs it has. */
  tidyRejected(): void {
    const byRow = Map.groupBy(this.rejected.splice(0), ({ row }) => row);
    for (const [, all] of [...byRow].sort(([a], [b]) => a - b))
      this.rejected.push({
        ...all[0]!,
        reason: [...new Set(all.map(({ reason }) => reason))].slice(0, 3).join('; '),
      });
  }

  static warning(text: string): Batch {
    const batch = new Batch();
    batch.warnings.push(text);
    return batch;
  }
}

/** The whole file cannot be read. */
export function unreadable(message: string): InvalidInput {
  return new InvalidInput('unreadable_file', message);
}
