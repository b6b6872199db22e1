import { Findings, noFieldColumn, type Batch, type FieldColumn, type FieldRow } from '#audience-files';
import type { Unplaced } from '#crm-sources';
import { copyText, type Transaction } from '#database';
import { Problem } from '#service';
import { forEachInTurns } from '../../intake/turns.js';
import { copyDigest, digestOf, type KnownRows } from './known-rows.js';
import type { ReadRow, RowReader } from './read-row.js';

/** Their digests are held in memory. */
export const MAX_CONTACTS = 10_000_000;

export interface Staging {
  fields: FieldColumn[];
  reader: RowReader;
  consentField: string | undefined;
  seed: string;
  known: KnownRows;
}

/** Turns the rows that are not known into COPY's lines. */
class StagedLines {
  readonly findings = new Findings();
  private serial = 0;
  private readonly unplaced: { count: number; first?: Unplaced } = { count: 0 };

  constructor(private readonly staging: Staging) {}

  async of(batch: Batch): Promise<string> {
    const { seed, known } = this.staging;
    let lines = '';
    await forEachInTurns(batch.fieldRows, (row) => {
      const digest = digestOf(seed, row.cells);
      if (row.fault || !known.meet(digest)) lines += this.lineOf(row, digest, batch);
    });
    batch.tidyRejected();
    this.findings.add(batch);
    return lines;
  }

  end(): void {
    const { count, first } = this.unplaced;
    if (first)
      this.findings.warnings.push(
        `rows whose consent was not understood: ${count}, such as ${first.value} in ${first.field}; list the value under opt_out, opt_in or ignore`,
      );
    // JSON leaves out a key whose value is null, so one part cannot show that a column is missing.
    const found = new Set(this.findings.columns.map(({ read_as }) => read_as));
    const missing = this.staging.fields.find(({ field }) => !found.has(field));
    if (missing && this.findings.rowsWithId > 0) throw noFieldColumn(missing, 'no row has that key');
  }

  private lineOf(fieldRow: FieldRow, digest: string, batch: Batch): string {
    const row = this.staging.reader.read(fieldRow);
    const { contact, values, fault, badId, unplaced, hasIds, optsOut } = row;
    // A row with a key costs nobody by itself: whether its bad ID does is seen beside the stored row.
    if (fault ?? badId) batch.reject(fieldRow.number, fault ?? badId, [], contact !== null);
    if (unplaced && this.unplaced.count++ === 0) this.unplaced.first = unplaced;
    if (contact === null && !optsOut) return '';
    const flags = [fault, badId, unplaced].map(Boolean);
    const texts = [batch.file, contact ?? undefined, JSON.stringify(values), this.consentOf(row)].map(
      copyText,
    );
    return `${[++this.serial, fieldRow.number, copyDigest(digest), ...flags, hasIds, optsOut, ...texts].join('\t')}\n`;
  }

  private consentOf({ values }: ReadRow): string | undefined {
    const field = this.staging.consentField;
    return field && JSON.stringify([field, values[field]]);
  }
}

/** Fills the temporary tables `staged_rows`, with the rows that are new, and `missed_rows`, with the digests that were not met. */
export async function stageContacts(
  transaction: Transaction,
  batches: AsyncIterable<Batch>,
  staging: Staging,
): Promise<Findings> {
  await transaction.execute(
    `CREATE TEMPORARY TABLE staged_rows (
       serial integer, number integer, digest bytea, is_unreadable boolean, has_bad_id boolean, is_unplaced boolean,
       has_ids boolean, opts_out boolean, file text, contact text COLLATE "C", "values" text, consent text
     ) ON COMMIT DROP;
     CREATE TEMPORARY TABLE missed_rows (digest bytea) ON COMMIT DROP`,
  );
  const lines = new StagedLines(staging);
  async function* chunks(): AsyncGenerator<string> {
    for await (const batch of batches) {
      const chunk = await lines.of(batch);
      if (lines.findings.rowsWithId > MAX_CONTACTS)
        throw new Problem(
          413,
          'too_large',
          `the table has more than ${MAX_CONTACTS} rows; share them among sources`,
        );
      if (chunk !== '') yield chunk;
    }
  }
  await transaction.copyFrom('COPY staged_rows FROM STDIN', chunks());
  lines.end();
  await transaction.copyFrom('COPY missed_rows FROM STDIN', staging.known.missed());
  return lines.findings;
}
