import { Injectable } from '@nestjs/common';
import pLimit from 'p-limit';
import { fieldColumns, type FieldColumn, type Findings, type ReadOptions } from '#audience-files';
import { isSender, listedFields, type SourceManifest } from '#crm-sources';
import { Database, queryJson, type Transaction } from '#database';
import { InjectSettings, Problem } from '#service';
import { isoOfUs, SnapshotGuards } from '../../imports/guards.js';
import type { IngestSettings } from '../../settings.js';
import { AudienceCatalog, unknownAudience } from '../../store/audience-catalog.js';
import { readRestoreMark } from '../../store/repair.js';
import { lastReadingOf, saveReading, type LastReading } from '../../store/source-readings.js';
import type { OpenRun, RunOutcome } from '../../store/source-runs.js';
import { SubjectHasher } from '../../store/subject-hasher.js';
import { dateAfter } from '../fetch/dating.js';
import type { Fetched } from '../fetch/fetched.js';
import { compareRows, firstDuplicates, type Differences } from './compare-rows.js';
import { KnownRows } from './known-rows.js';
import { RowReader } from './read-row.js';
import { SliceApplier } from './slice-applier.js';
import { saveSlices, type SliceReading } from './slices.js';
import { MAX_CONTACTS, stageContacts } from './stage-contacts.js';

/** Each holds a connection to Postgres and its source's digests. The rest wait their turn. */
const TABLES_AT_ONCE = 2;

export interface ContactTable {
  run: OpenRun;
  manifest: SourceManifest;
  fetched: Fetched;
  options: ReadOptions;
  /** It lists every contact, so that those it leaves out have gone. */
  isWhole: boolean;
}

interface Stored {
  contacts: number;
  with_ids: number;
}

async function countStored(transaction: Transaction, source: string): Promise<Stored> {
  const [stored] = await queryJson<Stored>(
    transaction,
    'SELECT count(*) AS contacts, count(*) FILTER (WHERE has_ids) AS with_ids FROM source_rows WHERE source = $1',
    [source],
  );
  return stored!;
}

function applyGuards(
  { run, isWhole }: ContactTable,
  findings: Findings,
  found: Differences,
  stored: Stored,
): void {
  if (stored.contacts + found.added - found.removed > MAX_CONTACTS)
    throw new Problem(413, 'too_large', `the source would have more than ${MAX_CONTACTS} contacts`);
  const guards = new SnapshotGuards({ ...run, mode: isWhole ? 'replace' : 'add', force: false }, findings);
  const listed = findings.rowsWithId - findings.lost;
  findings.lost += found.with_bad_id;
  guards.checkFile(listed);
  guards.checkRemovals(found.removed, stored.contacts, `the source's ${stored.contacts} contacts`);
  guards.checkRemovals(
    found.out_of_reach,
    stored.with_ids,
    `the source's ${stored.with_ids} contacts with an ID`,
  );
}

/** Compares a table of contacts with the last one, and accepts the differences whole or not at all. */
@Injectable()
export class ContactTables {
  private readonly inTurn = pLimit(TABLES_AT_ONCE);

  constructor(
    private readonly database: Database,
    private readonly hasher: SubjectHasher,
    private readonly applier: SliceApplier,
    @InjectSettings() private readonly settings: IngestSettings,
  ) {}

  /** The transaction in which to call `accept`, and to record its outcome. */
  transaction<Result>(work: (transaction: Transaction) => Promise<Result>): Promise<Result> {
    return this.inTurn(() => this.database.transaction(work));
  }

  /** It takes no lock that an event needs, however long the table is. */
  async accept(transaction: Transaction, table: ContactTable): Promise<RunOutcome> {
    const { run, manifest, fetched, isWhole } = table;
    const fields = fieldColumns(manifest.contact ?? 'id', listedFields(manifest), table.options.columns);
    await transaction.liftTimeouts();
    await this.checkAudience(transaction, manifest);
    const last = await lastReadingOf(transaction, run.source);
    const reading = this.readingOf(table, last);
    // Events may have changed such a source's contacts since, so an equal row is news all the same.
    const stagesAll = isSender(manifest.vendor);
    const stored = await countStored(transaction, run.source);
    const known = stagesAll
      ? new KnownRows()
      : await KnownRows.load(transaction, run.source, stored.contacts);

    const batches = fetched.read({ ...table.options, columns: undefined, fields });
    const findings = await stageContacts(transaction, batches, {
      fields,
      reader: new RowReader(manifest, fields, reading),
      consentField: manifest.consent?.field,
      seed: this.seedOf(manifest, fields, await readRestoreMark(transaction)),
      known,
    });
    const found = await compareRows(transaction, { source: run.source, isWhole, stagesAll });
    findings.warnings.push(...fetched.warnings);
    findings.rejected += found.duplicates;
    if (found.duplicates > 0) findings.firstRejected.push(...(await firstDuplicates(transaction)));
    applyGuards(table, findings, found, stored);

    const { added, changed, removed, opted_out } = found;
    const counts = { added, changed, removed, opted_out, unchanged: found.unchanged + known.met };
    const outcome = { ...counts, ...findings.toJSON(), input: fetched.name, as_of: isoOfUs(reading.asOfUs) };
    if (run.dry_run) return { ...outcome, state: 'succeeded' };
    const hasChanges = await saveSlices(transaction, run.id, stagesAll);
    const hasReadAll = isWhole && found.spared === 0;
    await saveReading(transaction, run.source, {
      read_us: reading.asOfUs,
      whole_us: hasReadAll ? reading.asOfUs : last.whole_us,
      read_export: fetched.identity ?? null,
      id_fields: ((hasReadAll ? manifest : reading.source).ids ?? []).map(({ field }) => field),
    });
    if (!hasChanges) return { ...outcome, state: 'succeeded' };
    transaction.afterCommit(() => this.applier.wake());
    return { ...outcome, state: 'applying', reading: JSON.stringify(reading) };
  }

  private async checkAudience(transaction: Transaction, { audience }: SourceManifest): Promise<void> {
    if (!audience || this.settings.FLIGHTLINE_CREATE_AUDIENCES) return;
    const catalog = new AudienceCatalog(transaction, false);
    await catalog.load([audience]);
    if (!catalog.named(audience)) throw unknownAudience(audience);
  }

  /** An ID field that the manifest no longer lists reads as empty, or its IDs would stay for ever. */
  private readingOf({ run, manifest, fetched }: ContactTable, last: LastReading): SliceReading {
    const { kind, name, vendor, ids = [], traits, consent, audience } = manifest;
    const dropped = last.id_fields
      .filter((field) => !listedFields(manifest).includes(field) && field !== manifest.contact)
      .map((field) => ({ field, type: 'xandr' as const }));
    const ownMemberId = this.settings.XANDR_MEMBER_ID;
    return {
      id: run.id,
      source: { kind, name, vendor, ids: [...ids, ...dropped], traits, consent, audience, ownMemberId },
      asOfUs: dateAfter(last.read_us, fetched.asOfUs),
      previousUs: last.whole_us ?? 0,
    };
  }

  /**
   * Keyed, so that a stored digest says nothing of its row. After a restore no row is known: one that is as it was in
   * the backup may have differed since, and the removals from then stand until the row is taken again.
   */
  private seedOf(
    { contact_prefix, ids, traits, consent, audience }: SourceManifest,
    fields: FieldColumn[],
    restoreMark: number,
  ): string {
    const mapping = [
      fields[0]!.field,
      contact_prefix,
      ids,
      traits,
      consent,
      audience,
      this.settings.XANDR_MEMBER_ID,
      restoreMark,
    ];
    return this.hasher.digest(`rows ${JSON.stringify(mapping)}`);
  }
}
