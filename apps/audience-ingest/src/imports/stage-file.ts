import { Findings, type AudienceBatch } from '#audience-files';
import { EXPIRATION, type BssSegment } from '#bss';
import type { ImportMode } from '#contracts';
import { copyText, type Transaction } from '#database';
import { isAddress, toUserKey, type UserId } from '#identity';
import { Problem } from '#service';
import { nextTurn } from '../intake/turns.js';

const MAX_ROWS = 100_000_000;
const NULL = '\\N';
const REMOVAL = `f\t0\t${NULL}\t${NULL}`;
const SPARED = `\t${NULL}`.repeat(6);

export interface StagedFile {
  findings: Findings;
  /** Users to add, counted once for each time they are listed. */
  listed: number;
  /** The same, to add or to remove. */
  staged: number;
  /** Stretches of rows that say the same of their users. Their number orders the rows. */
  runs: number;
  /** Users of rejected rows, who are in `import_spared` if there are any. */
  spared: number;
  /** The types of the IDs that it names, as user keys begin. */
  types: Set<string>;
}

function copyKey(uid: UserId): string {
  // Only an ID that is free text can hold a backslash.
  const isFreeText = uid.type === 'external' || uid.type === 'eid' || uid.type === 'ifa';
  return isFreeText ? copyText(toUserKey(uid)) : toUserKey(uid);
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
    private readonly mode: ImportMode,
  ) {}

  of({ entries, spared }: AudienceBatch): string {
    // A bad side cell holds up no removal.
    if (this.mode === 'remove') return this.ofEntries([...entries, ...spared]);
    const kept = this.mode === 'replace' ? spared.filter(({ uid }) => !isAddress(toUserKey(uid))) : [];
    this.file.spared += kept.length;
    return this.ofEntries(entries) + kept.map(({ uid }) => `${copyKey(uid)}${SPARED}\n`).join('');
  }

  private ofEntries(entries: AudienceBatch['entries']): string {
    let lines = '';
    for (const { uid, segments, occurredUs } of entries) {
      const userKey = copyKey(uid);
      this.file.types.add(uid.type);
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
    this.adds = this.mode !== 'remove' && segment.expiration !== EXPIRATION.remove;
    const terms = `${this.adds ? termsOf(segment) : REMOVAL}\t${occurredUs ?? NULL}`;
    if (terms === this.terms) return;
    this.terms = terms;
    this.lineEnd = `\t${++this.file.runs}\t${terms}\n`;
  }
}

/** Streams a file into the temporary table `import_rows`. It takes no lock, however long the upload lasts. */
export async function stageFile(
  transaction: Transaction,
  batches: AsyncIterable<AudienceBatch>,
  mode: ImportMode,
): Promise<StagedFile> {
  const file: StagedFile = {
    findings: new Findings(),
    listed: 0,
    staged: 0,
    runs: 0,
    spared: 0,
    types: new Set(),
  };
  await transaction.execute(
    `CREATE TEMPORARY TABLE import_rows (
       user_key text COLLATE "C", run integer, added boolean, value integer, ttl_minutes integer,
       starts_ms bigint, occurred_us bigint
     ) ON COMMIT DROP`,
  );
  const copyLines = new CopyLines(file, mode);
  async function* chunks(): AsyncGenerator<string> {
    let rows = 0;
    for await (const batch of batches) {
      const lines = copyLines.of(batch);
      file.findings.add(batch);
      if (Math.max((rows += batch.rows), file.staged) > MAX_ROWS)
        throw new Problem(413, 'too_large', `the file has more than ${MAX_ROWS} rows`);
      if (lines !== '') yield lines;
      await nextTurn();
    }
  }
  await transaction.copyFrom('COPY import_rows FROM STDIN', chunks());
  if (file.spared > 0)
    await transaction.execute(
      `CREATE TEMPORARY TABLE import_spared ON COMMIT DROP AS SELECT user_key FROM import_rows WHERE run IS NULL;
       DELETE FROM import_rows WHERE run IS NULL`,
    );
  return file;
}
