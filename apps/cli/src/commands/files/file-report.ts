import { discardDrafts, RejectsFile, type Batch, type RejectedRow } from '#audience-files';
import { EXIT, warn } from '../../output.js';

const SHOWN_REJECTS = 20;

export function plural(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

export function showFindings(
  warnings: string[],
  first: Pick<RejectedRow, 'row' | 'reason'>[],
  rejected: number,
  savedIn?: string,
): void {
  for (const warning of warnings) warn(`warning: ${warning}`);
  const shown = first.slice(0, SHOWN_REJECTS);
  for (const { row, reason } of shown) warn(`row ${row}: ${reason}`);
  if (rejected === 0) return;
  const hint = rejected > shown.length ? '; --rejects FILE saves them all' : '';
  warn(`${plural(rejected, 'row')} rejected${savedIn ? `, saved in ${savedIn}` : hint}`);
}

function discardDraftsAtEnd(): void {
  process.once('exit', discardDrafts);
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.once(signal, () => {
      discardDrafts();
      process.kill(process.pid, signal);
    });
  }
}

/** Gathers what the reader has to say, to be shown once the progress bar is gone. */
export class FileReport {
  rejected = 0;
  readonly warnings: string[] = [];
  readonly firstRejected: RejectedRow[] = [];
  private readonly file: RejectsFile | undefined;

  constructor(private readonly rejectsPath: string | undefined) {
    discardDraftsAtEnd();
    this.file = rejectsPath === undefined ? undefined : new RejectsFile(rejectsPath);
  }

  async add(batch: Batch): Promise<void> {
    this.rejected += batch.rejected.length;
    this.warnings.push(...batch.warnings);
    this.firstRejected.push(...batch.rejected.slice(0, SHOWN_REJECTS - this.firstRejected.length));
    await this.file?.add(batch);
  }

  /** The rejected rows are saved even when the command fails, since they often are why it did. */
  async save(): Promise<void> {
    try {
      await this.file?.publish();
    } finally {
      this.file?.discard();
    }
  }

  /** Runs the work, and then reports however it ended. */
  async run<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      return await work();
    } finally {
      await this.save();
      showFindings(this.warnings, this.firstRejected, this.rejected, this.rejectsPath);
      if (this.rejected > 0) process.exitCode = EXIT.someRejected;
    }
  }
}
