import { queryJson, type Sql } from '#database';
import type { SubjectHasher } from './subject-hasher.js';

/** A row of `holds`: a contact that has withdrawn keeps this ID out of every audience. */
export interface Hold {
  subject: string;
  holder: string;
  /** Null once erased, and after a restore until the ID is seen again. */
  user_key: string | null;
}

/** Resolves to those that are new. */
export function addHolds(sql: Sql, holds: Hold[]): Promise<Hold[]> {
  return queryJson(
    sql,
    'INSERT INTO holds SELECT * FROM json_populate_recordset(NULL::holds, $1) ON CONFLICT DO NOTHING RETURNING *',
    [JSON.stringify(holds)],
  );
}

export function readHolds(sql: Sql, holders: string[]): Promise<Hold[]> {
  return queryJson(sql, 'SELECT * FROM holds WHERE holder = ANY ($1)', [holders]);
}

export async function releaseHolds(sql: Sql, holders: string[]): Promise<void> {
  await sql.execute('DELETE FROM holds WHERE holder = ANY ($1)', [holders]);
}

export async function forgetHeldUsers(sql: Sql, subjects: string[]): Promise<void> {
  await sql.execute('UPDATE holds SET user_key = NULL WHERE subject = ANY ($1) AND user_key IS NOT NULL', [
    subjects,
  ]);
}

/**
 * A hold that a restore has brought back has only the ID's hash, and its contact's opt-in must find the ID.
 * Only for users who are not erased.
 */
export async function nameHeldUsers(sql: Sql, hasher: SubjectHasher, userKeys: string[]): Promise<void> {
  if (userKeys.length === 0) return;
  const users = [...new Set(userKeys)].map((user_key) => ({ subject: hasher.ofUser(user_key), user_key }));
  await sql.execute(
    `UPDATE holds SET user_key = named.user_key FROM (
       SELECT nameless.ctid AS place, given.user_key FROM json_populate_recordset(NULL::holds, $1) given,
         LATERAL (SELECT ctid FROM holds WHERE subject = given.subject AND user_key IS NULL OFFSET 0) nameless
     ) named WHERE holds.ctid = named.place`,
    [JSON.stringify(users)],
  );
}
