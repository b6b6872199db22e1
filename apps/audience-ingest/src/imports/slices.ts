import { hashOf, type Sql, type Transaction } from '#database';
import type { Audience } from '../model/audience.js';
import type { Touch } from '../model/decide.js';
import { factOf, isLive, type Fact } from '../model/fact.js';
import type { Settled } from '../writer/decide-pairs.js';
import type { DiffCounts } from './diff-sql.js';
import type { AcceptedJob } from './import-jobs.js';

/** On average, so that a slice fits one row of the outbox. An event waits for one slice at most. */
export const LINES_PER_SLICE = 4500;

/** A part of an import's difference. Each line has a user's terms, a tab and the user's key. */
export interface Slice {
  /** False for users whom a snapshot leaves out. */
  listed: boolean;
  lines: string;
}

/**
 * Saves `import_diff` as slices, first of those who are left out. Each slice is one stretch of the index of
 * memberships, so applying it visits few pages, and a user who is listed twice lies in one slice.
 */
export async function cutSlices(
  transaction: Transaction,
  job: AcceptedJob,
  counts: DiffCounts,
): Promise<void> {
  const unlisted = Math.ceil(counts.unlisted / LINES_PER_SLICE);
  const listed = Math.ceil(counts.listed / LINES_PER_SLICE);
  const shareOf = (slices: number): string => `((hash + 2147483648) * ${slices} >> 32)`;
  // One integer sorts in half the time of two.
  const place = `${hashOf('user_key')} + (listed::integer::bigint << 32)`;
  // Grouping by a hash would hold every line in memory.
  await transaction.execute("SET LOCAL work_mem = '128MB'; SET LOCAL enable_hashagg = off");
  await transaction.execute(
    `INSERT INTO import_slices
     SELECT $1, number, number >= ${unlisted}, string_agg(line, E'\\n') FROM (
       SELECT CASE WHEN listed THEN ${unlisted} + ${shareOf(listed)} ELSE ${shareOf(unlisted)} END::integer AS number,
         CASE WHEN added THEN concat(value, ',', ttl_minutes, ',', starts_ms, ',', kept_expires_ms) ELSE '' END
           || coalesce('@' || nullif(fact_us, $2::bigint), '') || E'\\t' || user_key AS line
       FROM (SELECT *, ${hashOf('user_key')} AS hash FROM import_diff ORDER BY ${place}) diff
     ) lines GROUP BY number`,
    [job.id, job.as_of_us],
  );
}

/** Deletes and returns the job's next slice. */
export async function takeSlice(sql: Sql, jobId: string): Promise<Slice | undefined> {
  const [slice] = await sql.query<Slice>(
    `DELETE FROM import_slices WHERE job_id = $1 AND number = (SELECT min(number) FROM import_slices WHERE job_id = $1)
     RETURNING listed, lines`,
    [jobId],
  );
  return slice;
}

export async function* readSlices(transaction: Transaction, jobId: string): AsyncGenerator<Slice> {
  const query = 'SELECT listed, lines FROM import_slices WHERE job_id = $1 ORDER BY number';
  for await (const page of transaction.pages<Slice>(query, [jobId], 1)) yield* page;
}

/** Terms are `VALUE,TTL,START,EXPIRY` for an add and empty for a removal, then `@TIME` if the row has its own. */
function factOfTerms(terms: string, job: AcceptedJob): Fact {
  const [stay, time = job.as_of_us] = terms.split('@');
  const [value, ttlMinutes, startsAtMs, keptExpiresMs] = stay!
    .split(',')
    .map((field) => (field === '' ? undefined : Number(field)));
  const fact = factOf(
    { added: stay !== '', id: job.id, value, ttlMinutes, startsAtMs },
    { fact_us: Number(time), fact_order: 0 },
    Math.floor(job.started_us / 1000),
    job.ttl_minutes,
  );
  return keptExpiresMs === undefined ? fact : { ...fact, expires_ms: keptExpiresMs };
}

/** Hands the slice's touches to `settle`, and adds the outcome to the job's tally. */
export async function settleSlice(
  slice: Slice,
  job: AcceptedJob,
  audience: Audience,
  settle: (touches: Touch[]) => Promise<Settled>,
): Promise<void> {
  const cause = {
    reason: 'import' as const,
    sourceId: job.id,
    occurredMs: Math.floor(job.as_of_us / 1000),
    fromSnapshot: job.mode === 'replace',
  };
  const startedMs = Math.floor(job.started_us / 1000);
  const lines = slice.lines.split('\n');
  const touches: Touch[] = [];
  let last: { terms: string; fact: Fact } | undefined;
  for (const line of new Set(lines)) {
    const tab = line.indexOf('\t');
    const terms = line.slice(0, tab);
    if (terms !== last?.terms) last = { terms, fact: factOfTerms(terms, job) };
    const { fact } = last;
    // An event in the file may be older than the removals that are still remembered.
    const isTooOld = fact.added && fact.fact_us <= (audience.pruned_us ?? -1);
    const hasLapsed = fact.added && !isLive(fact, startedMs);
    if (hasLapsed) job.lapsed++;
    // As the latest fact, an add that is already over would end the stay of someone who is a member.
    const isPassedOver = isTooOld || (hasLapsed && job.mode === 'add');
    touches.push({ userKey: line.slice(tab + 1), audience, cause, fact: isPassedOver ? undefined : fact });
  }
  const { joined, left, updated } = await settle(touches);
  job.changes_done += lines.length;
  job.joined += joined;
  job.added += joined + updated;
  job.removed += left;
  if (slice.listed) job.unchanged += touches.length - joined - updated - left;
}
