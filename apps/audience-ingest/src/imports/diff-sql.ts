import { queryJson, type Transaction } from '#database';
import type { Audience } from '../model/audience.js';
import { membershipOf, MEMBERSHIPS } from '../store/memberships.js';
import type { ImportJob } from './import-request.js';
import type { StagedFile } from './stage-file.js';

/** The lines of `import_diff`: the users on whom the file and the audience may differ. The writer has the last word. */
export interface DiffCounts {
  listed: number;
  /** Whom a snapshot leaves out. */
  unlisted: number;
  /** How many of all these users are members now. */
  members: number;
}

/** Of a user's rows, the one that decides comes first. It is chosen as among events. */
const DECIDING_FIRST =
  'user_key, occurred_us DESC NULLS FIRST, occurred_us IS NOT NULL AND import_rows.added, run DESC';

/** These statements are planned anew each time, and what goes into their text is numbers of our own. */
function factTime({ mode, asOfUs }: ImportJob): string {
  return mode === 'replace' ? `${asOfUs}` : `least(file.occurred_us, ${asOfUs})`;
}

/**
 * Whether `stored` already is what `file` asks for. A lifetime that would merely start again counts as the
 * same until half of it is gone, or a nightly file would send every member every night.
 */
function agrees(audience: Audience, job: ImportJob): string {
  const lifetimeMs = `(coalesce(file.ttl_minutes, ${audience.ttl_minutes ?? 'NULL'}) * 60000::bigint)`;
  const nowMs = Math.floor(job.startedUs / 1000);
  const renewedEnd = `(${factTime(job)} / 1000 + ${lifetimeMs})`;
  return `(file.added AND stored.added AND stored.member AND stored.value = file.value AND stored.sent_value = file.value
    AND stored.ttl_minutes IS NOT DISTINCT FROM file.ttl_minutes
    AND stored.sent_expires_ms IS NOT DISTINCT FROM stored.expires_ms
    AND CASE
      WHEN ${lifetimeMs} IS NULL THEN stored.expires_ms IS NULL
        AND greatest(stored.starts_ms, ${nowMs}) = greatest(file.starts_ms, ${nowMs})
      WHEN file.starts_ms IS NOT NULL THEN stored.expires_ms = file.starts_ms + ${lifetimeMs}
      ELSE stored.starts_ms IS NULL AND stored.expires_ms <= ${renewedEnd}
        AND stored.expires_ms >= least(${renewedEnd}, ${nowMs} + ${lifetimeMs} / 2)
    END) IS TRUE`;
}

/**
 * Hash joins cost the same whatever the statistics say, and a table that was just filled has none. With little
 * memory they work in batches that fit the processor's cache, which took a quarter less time than 128 MB.
 */
async function withHashJoins(transaction: Transaction, statements: string): Promise<void> {
  await transaction.execute(
    `SET LOCAL work_mem = '4MB'; SET LOCAL hash_mem_multiplier = 1;
     SET LOCAL enable_nestloop = off; SET LOCAL enable_mergejoin = off;
     ${statements};
     SET LOCAL enable_nestloop TO DEFAULT; SET LOCAL enable_mergejoin TO DEFAULT`,
  );
}

function storedIn(audience: Audience): string {
  return `(SELECT * FROM ${MEMBERSHIPS} stored WHERE audience_id = ${audience.id} AND (member OR added))`;
}

/** From the stored state and the deciding row, if there is one, of each user on whom they disagree. */
function createDiff(job: ImportJob): string {
  return `CREATE TEMPORARY TABLE import_diff ON COMMIT DROP AS
    SELECT stored.user_key, file.user_key IS NOT NULL AS listed, file.added IS TRUE AS added, file.value,
      file.ttl_minutes, file.starts_ms, NULL::bigint AS kept_expires_ms, ${factTime(job)}::bigint AS fact_us,
      stored.member IS TRUE AS was_member`;
}

/** What every row of a plain list says, as constants, with which the planner simplifies `agrees`. */
async function termsOfList(transaction: Transaction): Promise<string> {
  const [row] = await transaction.query<{ terms: string }>(
    `SELECT format('(SELECT %L::boolean AS added, %L::integer AS value, %L::integer AS ttl_minutes,
       %L::bigint AS starts_ms, %L::bigint AS occurred_us)', added, value, ttl_minutes, starts_ms, occurred_us) AS terms
     FROM (SELECT) always LEFT JOIN (SELECT * FROM import_rows LIMIT 1) first ON true`,
  );
  return row!.terms;
}

/** When all rows say the same, each member is judged before the join, which then carries little but keys. */
function diffOfList(audience: Audience, job: ImportJob, terms: string): string {
  return `${createDiff(job)} FROM (
      SELECT user_key, list.user_key IS NOT NULL AS listed, judged.member
      FROM import_rows list FULL JOIN (
        SELECT stored.user_key, stored.member, ${agrees(audience, job)} AS agrees
        FROM ${storedIn(audience)} stored, ${terms} file OFFSET 0
      ) judged USING (user_key)
      WHERE list.user_key IS NULL OR judged.agrees IS NOT TRUE
    ) stored LEFT JOIN (SELECT * FROM import_rows LIMIT 1) file ON stored.listed`;
}

/**
 * One pass finds the users for whom any row disagrees. The deciding row is then chosen
 * for those users only: a large file is never sorted.
 */
function diffOfVaryingRows(audience: Audience, job: ImportJob): string {
  return `CREATE TEMPORARY TABLE import_suspects ON COMMIT DROP AS
      SELECT DISTINCT ON (1) user_key, stored.added, stored.member, stored.value, stored.sent_value,
        stored.ttl_minutes, stored.starts_ms, stored.expires_ms, stored.sent_expires_ms
      FROM import_rows file FULL JOIN ${storedIn(audience)} stored USING (user_key)
      WHERE NOT ${agrees(audience, job)};
    ${createDiff(job)} FROM import_suspects stored LEFT JOIN (
        SELECT DISTINCT ON (user_key) import_rows.* FROM import_rows JOIN import_suspects USING (user_key)
        ORDER BY ${DECIDING_FIRST}
      ) file ON file.user_key = stored.user_key
      WHERE NOT ${agrees(audience, job)}`;
}

/**
 * Outside a snapshot nothing else outranks a late, older removal, so even a member who agrees with the file gets
 * its fact. That member keeps the stay as it was sent.
 */
function diffOfAllRows(audience: Audience, job: ImportJob, runs: number): string {
  const rows =
    runs > 1
      ? `(SELECT DISTINCT ON (user_key) * FROM import_rows ORDER BY ${DECIDING_FIRST})`
      : 'import_rows';
  return `CREATE TEMPORARY TABLE import_diff ON COMMIT DROP AS
    SELECT user_key, true AS listed, file.added, file.value, file.ttl_minutes,
      CASE WHEN ${agrees(audience, job)} THEN stored.starts_ms ELSE file.starts_ms END AS starts_ms,
      CASE WHEN ${agrees(audience, job)} THEN stored.expires_ms END AS kept_expires_ms,
      ${factTime(job)}::bigint AS fact_us, stored.member IS TRUE AS was_member
    FROM ${rows} file LEFT JOIN ${storedIn(audience)} stored USING (user_key)`;
}

async function diffOf(
  transaction: Transaction,
  audience: Audience,
  job: ImportJob,
  runs: number,
): Promise<string> {
  if (job.mode !== 'replace') return diffOfAllRows(audience, job, runs);
  return runs > 1
    ? diffOfVaryingRows(audience, job)
    : diffOfList(audience, job, await termsOfList(transaction));
}

/** Fills `import_diff`. A user of a plain list is in it as often as in the list. */
export async function findDifferences(
  transaction: Transaction,
  audience: Audience,
  job: ImportJob,
  { runs, spared }: StagedFile,
): Promise<DiffCounts> {
  await withHashJoins(transaction, await diffOf(transaction, audience, job, runs));
  if (spared > 0)
    await withHashJoins(
      transaction,
      'DELETE FROM import_diff WHERE NOT listed AND EXISTS (SELECT FROM import_spared WHERE user_key = import_diff.user_key)',
    );
  const [counts] = await queryJson<DiffCounts>(
    transaction,
    `SELECT count(*) FILTER (WHERE listed) AS listed, count(*) FILTER (WHERE NOT listed) AS unlisted,
       (SELECT count(*) FROM (SELECT DISTINCT user_key FROM import_diff WHERE was_member) users) AS members
     FROM import_diff`,
  );
  return counts!;
}

/** How many members of each type of ID a snapshot leaves out. */
export async function countUnlistedByType(
  transaction: Transaction,
): Promise<{ type: string; count: string }[]> {
  return transaction.query(
    `SELECT split_part(user_key, ':', 1) AS type, count(*) FROM import_diff WHERE was_member AND NOT listed GROUP BY 1 ORDER BY 1`,
  );
}

/** Whether the file asks for something that an import of the very same moment has ruled out. */
export async function contradictsTwin(
  transaction: Transaction,
  audience: Audience,
  job: ImportJob,
): Promise<boolean> {
  const found = await transaction.query(
    `SELECT FROM import_diff file, LATERAL ${membershipOf('file.user_key', '$1::integer')} stored
     WHERE stored.fact_us = $2 AND stored.source_id LIKE 'import-%' AND file.added
       AND (NOT stored.added OR (stored.value, stored.ttl_minutes, stored.starts_ms) IS DISTINCT FROM (file.value, file.ttl_minutes, file.starts_ms))
     LIMIT 1`,
    [audience.id, job.asOfUs],
  );
  return found.length > 0;
}
