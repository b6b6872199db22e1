import type { ChangeReason } from '#contracts';
import { hashOf, queryJson, sameByHash, type CopyLayout, type Sql, type Transaction } from '#database';
import type { Decision, Membership } from '../model/decide.js';
import { PAIRS, pairValues, type Pair } from './pairs.js';

// A row leaves out what says nothing: a zero, and the terms that were sent if they are those of its own fact.

/** Stored, so never to be renumbered. */
const REASON_CODES: Record<ChangeReason, number> = {
  event: 1,
  import: 2,
  contact: 3,
  rule: 4,
  opt_out: 5,
  opt_in: 6,
  erase: 7,
  expired: 8,
  refresh: 9,
  resync: 10,
};

/** The table as rows of `Membership`. Look a user up in it with `sameByHash`. */
export const MEMBERSHIPS = `(
  SELECT user_key, audience_id, fact_us, coalesce(fact_order, 0) AS fact_order, added, coalesce(value, 0) AS value,
    ttl_minutes, starts_ms, expires_ms, source_id, member, coalesce(sent_value, value, 0) AS sent_value,
    CASE WHEN sent_value IS NULL THEN starts_ms ELSE sent_starts_ms END AS sent_starts_ms,
    CASE WHEN sent_value IS NULL THEN expires_ms ELSE sent_expires_ms END AS sent_expires_ms,
    sent_ms, ('{${Object.keys(REASON_CODES).join()}}'::text[])[reason] AS reason, due_ms, ctid
  FROM memberships)`;

/** The index has due times to about a minute, so that many rows share an entry. */
const dueMinute = (ms: string): string => `least(${ms} >> 16, 2147483647)::integer`;

/**
 * A subquery for the row of one pair, which is one probe of the index of users whatever the statistics say. Without
 * LIMIT the planner would scan a mid-sized table whole. With `audience_id =` it could walk the whole audience in the
 * index of due times, which cannot serve a comparison of rows.
 */
export function membershipOf(userKey: string, audienceId: string): string {
  const wanted = `(${hashOf(userKey)}, ${audienceId})`;
  return `(SELECT * FROM ${MEMBERSHIPS} stored WHERE ${sameByHash('user_key', userKey)}
    AND (${hashOf('user_key')}, audience_id) BETWEEN ${wanted} AND ${wanted} LIMIT 1)`;
}

export interface StoredMembership {
  row: Membership;
  /** Where the row lies, which holds for as long as this writer has its turn. */
  ctid: string;
}

/** The stored row of each pair, by its index. */
export async function readMemberships(
  sql: Sql,
  pairs: readonly Pair[],
): Promise<Map<number, StoredMembership>> {
  const found = await queryJson<Membership & { place: number; ctid: string }>(
    sql,
    `SELECT place, stored.* FROM ${PAIRS}, LATERAL ${membershipOf('pair.user_key', 'pair.audience_id')} stored`,
    pairValues(pairs),
  );
  return new Map(found.map(({ place, ctid, ...row }) => [place - 1, { row, ctid }]));
}

export function readMembershipsOfUsers(sql: Sql, userKeys: string[]): Promise<Membership[]> {
  return queryJson(
    sql,
    `SELECT stored.* FROM unnest($1::text[]) AS wanted,
       LATERAL (SELECT * FROM ${MEMBERSHIPS} stored WHERE ${sameByHash('user_key', 'wanted')} OFFSET 0) stored`,
    [userKeys],
  );
}

/** Members who lapse or need a refresh, and markers that may go. */
export function readDueMemberships(
  sql: Sql,
  limit: number,
): Promise<Pick<Membership, 'user_key' | 'audience_id' | 'fact_us' | 'member'>[]> {
  const nowMs = '(extract(epoch FROM now()) * 1000)::bigint';
  return queryJson(
    sql,
    `SELECT due.* FROM audiences, LATERAL (
       SELECT user_key, audience_id, fact_us, member FROM memberships
       WHERE audience_id = audiences.id AND ${dueMinute('due_ms')} <= ${dueMinute(nowMs)} AND due_ms <= ${nowMs}
       ORDER BY ${dueMinute('due_ms')} LIMIT $1
     ) due LIMIT $1`,
    [limit],
  );
}

const MEMBERSHIP_ROWS: CopyLayout<Membership> = {
  table: 'memberships',
  columns: `user_key, audience_id, fact_us, fact_order, added, value, ttl_minutes, starts_ms, expires_ms,
    source_id, member, sent_value, sent_starts_ms, sent_expires_ms, sent_ms, reason, due_ms`,
  write(fields, row) {
    const differs =
      row.sent_value !== row.value ||
      row.sent_starts_ms !== row.starts_ms ||
      row.sent_expires_ms !== row.expires_ms;
    fields.text(row.user_key);
    fields.integer(row.audience_id);
    fields.bigint(row.fact_us);
    fields.bigint(row.fact_order || null);
    fields.boolean(row.added);
    fields.integer(row.value || null);
    fields.integer(row.ttl_minutes);
    fields.bigint(row.starts_ms);
    fields.bigint(row.expires_ms);
    fields.text(row.source_id);
    fields.boolean(row.member);
    fields.integer(differs ? row.sent_value : null);
    fields.bigint(differs ? row.sent_starts_ms : null);
    fields.bigint(differs ? row.sent_expires_ms : null);
    fields.bigint(row.sent_ms);
    fields.smallint(row.reason && REASON_CODES[row.reason]);
    fields.bigint(row.due_ms);
  },
};

export type MembershipWrite = Pick<Decision, 'write' | 'next'> & { stored: StoredMembership | undefined };

/**
 * Takes each write as Postgres is ready for it, so deciding and storing overlap. No constraint keeps a pair to one
 * row: give each pair once.
 */
export async function writeMemberships(
  transaction: Transaction,
  writes: Iterable<MembershipWrite>,
): Promise<void> {
  // A copy and a delete cost less than an update.
  const replaced: string[] = [];
  function* newRows(): Generator<Membership> {
    for (const { write, next, stored } of writes) {
      if (write !== 'none' && stored) replaced.push(stored.ctid);
      if (write === 'insert' || write === 'update') yield next;
    }
  }
  await transaction.copyRows(MEMBERSHIP_ROWS, newRows());
  if (replaced.length > 0)
    await transaction.execute('DELETE FROM memberships WHERE ctid = ANY (ARRAY(SELECT unnest($1::tid[])))', [
      replaced,
    ]);
}
