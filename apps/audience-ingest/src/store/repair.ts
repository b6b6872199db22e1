import type { Sql } from '#database';
import { RECOVERED } from '../model/decide.js';
import { NO_FACT } from '../model/fact.js';
import { PAIRS, pairValues, type Pair } from './pairs.js';

/** The row of `repair`, which is there from a restore of Postgres until consent has been applied to every table. */
export interface RepairPlace {
  stage: number;
  block: number;
}

export async function beginRepair(sql: Sql): Promise<void> {
  await sql.execute(
    'INSERT INTO repair DEFAULT VALUES ON CONFLICT (only_row) DO UPDATE SET stage = 0, block = 0',
  );
  await sql.execute('UPDATE restores SET noticed = noticed + 1');
}

/** A number that changes with each restore. */
export async function readRestoreMark(sql: Sql): Promise<number> {
  return (await sql.query<{ noticed: number }>('SELECT noticed FROM restores'))[0]!.noticed;
}

export async function readRepair(sql: Sql): Promise<RepairPlace | undefined> {
  return (await sql.query<RepairPlace>('SELECT stage, block::float8 FROM repair'))[0];
}

/** Ends it, if given no place. */
export async function moveRepair(sql: Sql, place: RepairPlace | undefined): Promise<void> {
  if (place) await sql.execute('UPDATE repair SET stage = $1, block = $2', [place.stage, place.block]);
  else await sql.execute('DELETE FROM repair');
}

/** Notes pairs to be settled and published again once the repair is over. */
export async function doubtPairs(sql: Sql, pairs: readonly Pair[]): Promise<void> {
  if (pairs.length === 0) return;
  await sql.execute(
    `INSERT INTO doubtful_pairs (audience_id, user_key) SELECT audience_id, user_key FROM ${PAIRS}`,
    pairValues(pairs),
  );
}

/** Drops the removals that stand in for lost input, of users and of contacts, and has their pairs settled again. */
export async function dropStandIns(sql: Sql): Promise<void> {
  await sql.execute(
    `WITH of_users AS (
       UPDATE memberships SET source_id = NULL WHERE source_id = $1 AND NOT added RETURNING audience_id, user_key
     ), of_contacts AS (
       UPDATE contact_memberships SET source_id = NULL, fact_us = $2, fact_order = $3
       WHERE source_id = $1 AND NOT added RETURNING audience_id, contact
     )
     INSERT INTO doubtful_pairs (audience_id, user_key)
     SELECT * FROM of_users UNION SELECT audience_id, user_key FROM of_contacts JOIN contact_users USING (contact)`,
    [RECOVERED, NO_FACT.fact_us, NO_FACT.fact_order],
  );
}

export function takeDoubtfulPairs(
  sql: Sql,
  limit: number,
): Promise<{ audience_id: number; user_key: string }[]> {
  return sql.query(
    `DELETE FROM doubtful_pairs WHERE id = ANY (ARRAY(SELECT id FROM doubtful_pairs ORDER BY id LIMIT $1))
     RETURNING audience_id, user_key`,
    [limit],
  );
}

export async function isRepairDue(sql: Sql): Promise<boolean> {
  const due = await sql.query(
    'SELECT FROM repair UNION ALL (SELECT FROM doubtful_pairs ORDER BY id LIMIT 1)',
  );
  return due.length > 0;
}

export async function isRuleUnfinished(sql: Sql): Promise<boolean> {
  return (await sql.query('SELECT FROM audiences WHERE rule_cursor IS NOT NULL LIMIT 1')).length > 0;
}

/**
 * One column of the rows in a range of a table's blocks, or undefined past its end. It needs no index. A row that
 * moves meanwhile may be missed, but only a writer moves rows, and a writer applies consent.
 */
export async function readKeysInBlocks(
  sql: Sql,
  { table, column }: { table: string; column: string },
  from: number,
  to: number,
): Promise<string[] | undefined> {
  const [size] = await sql.query<{ blocks: number }>(
    "SELECT (pg_relation_size($1) / current_setting('block_size')::integer)::float8 AS blocks",
    [table],
  );
  if (from >= size!.blocks) return undefined;
  const rows = await sql.query<{ key: string }>(
    `SELECT DISTINCT ${column} AS key FROM ${table} WHERE ctid >= $1::tid AND ctid < $2::tid`,
    [`(${from},0)`, `(${to},0)`],
  );
  return rows.map(({ key }) => key);
}
