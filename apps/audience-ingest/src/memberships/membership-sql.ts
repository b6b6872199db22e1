import { copyText, queryJson, upsertRows, type Sql, type Transaction } from '#database';
import type { Membership } from './decide.js';
import { PAIRS, pairValues, type Pair } from './pairs.js';

/** The stored row of each pair, by its index. */
export async function readMemberships(sql: Sql, pairs: readonly Pair[]): Promise<Map<number, Membership>> {
  // LIMIT keeps this a probe of the index for each pair: the planner would scan a mid-sized table whole.
  const found = await queryJson<{ place: number; stored: Membership }>(
    sql,
    `SELECT place, stored FROM ${PAIRS}, LATERAL (
       SELECT * FROM memberships WHERE user_key = pair.user_key AND audience_id = pair.audience_id LIMIT 1
     ) stored`,
    pairValues(pairs),
  );
  return new Map(found.map(({ place, stored }) => [place - 1, stored]));
}

export function readMembershipsOfUsers(sql: Sql, userKeys: string[]): Promise<Membership[]> {
  return queryJson(
    sql,
    `SELECT stored.* FROM unnest($1::text[]) AS wanted,
       LATERAL (SELECT * FROM memberships WHERE user_key = wanted OFFSET 0) stored`,
    [userKeys],
  );
}

const NULL = '\\N';

function copyLine(row: Membership): string {
  return (
    `${copyText(row.user_key)}\t${row.audience_id}\t${row.fact_us}\t${row.fact_order}\t${row.added}\t${row.value}\t` +
    `${row.ttl_minutes ?? NULL}\t${row.starts_ms ?? NULL}\t${row.expires_ms ?? NULL}\t${copyText(row.source_id)}\t` +
    `${row.member}\t${row.sent_value}\t${row.sent_starts_ms ?? NULL}\t${row.sent_expires_ms ?? NULL}\t` +
    `${row.sent_ms ?? NULL}\t${row.reason ?? NULL}\t${row.due_ms}\n`
  );
}

/** In pieces, so that Postgres stores one while the next is being written. */
function* copyChunks(rows: Membership[]): Generator<string> {
  for (let start = 0; start < rows.length; start += 500)
    yield rows
      .slice(start, start + 500)
      .map(copyLine)
      .join('');
}

export async function insertMemberships(transaction: Transaction, rows: Membership[]): Promise<void> {
  if (rows.length === 0) return;
  await transaction.copyFrom(
    `COPY memberships (user_key, audience_id, fact_us, fact_order, added, value, ttl_minutes, starts_ms, expires_ms,
       source_id, member, sent_value, sent_starts_ms, sent_expires_ms, sent_ms, reason, due_ms) FROM STDIN`,
    copyChunks(rows),
  );
}

export function updateMemberships(sql: Sql, rows: Membership[]): Promise<void> {
  return upsertRows(sql, 'memberships', ['user_key', 'audience_id'], rows);
}

export async function deleteMemberships(sql: Sql, rows: Membership[]): Promise<void> {
  if (rows.length === 0) return;
  await sql.execute(
    `DELETE FROM memberships stored USING ${PAIRS}
     WHERE stored.user_key = pair.user_key AND stored.audience_id = pair.audience_id`,
    pairValues(rows.map((row) => ({ userKey: row.user_key, audience: { id: row.audience_id } }))),
  );
}

export async function addToMemberCounts(sql: Sql, byAudience: Map<number, number>): Promise<void> {
  if (byAudience.size === 0) return;
  await sql.execute(
    `UPDATE audiences SET members = members + change.amount
     FROM unnest($1::integer[], $2::bigint[]) AS change (id, amount) WHERE audiences.id = change.id`,
    [[...byAudience.keys()], [...byAudience.values()]],
  );
}

/** Higher than any before it. It follows the clock, so that it still is after a restore from a backup. */
export async function nextVersion(sql: Sql): Promise<{ version: number; nowMs: number }> {
  const [row] = await queryJson<{ version: number; now_us: number }>(
    sql,
    `SELECT setval('versions', greatest(nextval('versions'), now_us)) AS version, now_us
     FROM (SELECT (extract(epoch FROM clock_timestamp()) * 1e6)::bigint AS now_us) clock`,
  );
  return { version: row!.version, nowMs: Math.floor(row!.now_us / 1000) };
}
