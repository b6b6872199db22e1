import type { AudienceBatch } from '#audience-files';
import { EXPIRATION, type BssSegment } from '#bss';
import { copyText, type Transaction } from '#database';
import { toUserKey } from '#identity';
import { Problem } from '#service';

const MAX_ROWS = 100_000_000;
const LISTED_REJECTS = 100;
const NULL = '\\N';
const REMOVAL = `f\t0\t${NULL}\t${NULL}`;

export interface StagedFile {
  /** Rows that were not empty, accepted or not. */
  rows: number;
  /** Users to add, counted once for each time they are listed. */
  listed: number;
  /** The same, to add or to remove. */
  staged: number;
  /** Stretches of rows that say the same of their users. Their number orders the rows. */
  runs: number;
  rejected: number;
  firstRejected: { row: number; reason: string }[];
  warnings: string[];
}

/** With no number of minutes of its own, a row takes the audience's lifetime. */
function termsOf({ expiration, value, timestamp }: BssSegment): string {
  return `t\t${value}\t${expiration > 0 ? expiration : NULL}\t${timestamp > 0 ? timestamp * 1000 : NULL}`;
}

/** Turns entries into COPY's lines. Most rows say what the row before said, and share the end of its line. */
class CopyLines {
  private segment: BssSegment | undefined;
  private occurredUs: number | undefined;
  private terms = '';
  private lineEnd = '';
  private adds = false;

  constructor(
    private readonly file: StagedFile,
    private readonly removeAll: boolean,
  ) {}

  of({ entries }: AudienceBatch): string {
    let lines = '';
    for (const { uid, segments, occurredUs } of entries) {
      // Only an ID that is free text can hold a backslash.
      const isFreeText = uid.type === 'external' || uid.type === 'eid' || uid.type === 'ifa';
      const userKey = isFreeText ? copyText(toUserKey(uid)) : toUserKey(uid);
      for (const segment of segments) {
        if (segment !== this.segment || occurredUs !== this.occurredUs) this.takeTerms(segment, occurredUs);
        if (this.adds) this.file.listed++;
        this.file.staged++;
        lines += userKey + this.lineEnd;
      }
    }
    return lines;
  }

  private takeTerms(segment: BssSegment, occurredUs: number | undefined): void {
    this.segment = segment;
    this.occurredUs = occurredUs;
    this.adds = !this.removeAll && segment.expiration !== EXPIRATION.remove;
    const terms = `${this.adds ? termsOf(segment) : REMOVAL}\t${occurredUs ?? NULL}`;
    if (terms === this.terms) return;
    this.terms = terms;
    this.lineEnd = `\t${++this.file.runs}\t${terms}\n`;
  }
}

function tally(file: StagedFile, { rows, rejected, warnings }: AudienceBatch): void {
  file.rows += rows;
  file.rejected += rejected.length;
  file.warnings.push(...warnings);
  for (const { row, reason } of rejected.slice(0, LISTED_REJECTS - file.firstRejected.length))
    file.firstRejected.push({ row, reason });
  if (Math.max(file.rows, file.staged) > MAX_ROWS)
    throw new Problem(413, 'too_large', `the file has more than ${MAX_ROWS} rows`);
}

/** Streams a file into the temporary table `import_rows`. It takes no lock, however long the upload lasts. */
export async function stageFile(
  transaction: Transaction,
  batches: AsyncIterable<AudienceBatch>,
  removeAll: boolean,
): Promise<StagedFile> {
  const file: StagedFile = {
    rows: 0,
    listed: 0,
    staged: 0,
    runs: 0,
    rejected: 0,
    firstRejected: [],
    warnings: [],
  };
  await transaction.execute(
    `CREATE TEMPORARY TABLE import_rows (
       user_key text COLLATE "C", run integer, added boolean, value integer, ttl_minutes integer,
       starts_ms bigint, occurred_us bigint
     ) ON COMMIT DROP`,
  );
  const copyLines = new CopyLines(file, removeAll);
  async function* chunks(): AsyncGenerator<string> {
    for await (const batch of batches) {
      const lines = copyLines.of(batch);
      tally(file, batch);
      if (lines !== '') yield lines;
    }
  }
  await transaction.copyFrom('COPY import_rows FROM STDIN', chunks());
  return file;
}
