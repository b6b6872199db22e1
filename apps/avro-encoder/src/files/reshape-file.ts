import type { Sql } from '#database';
import { URGENCY } from '../waiting/waiting-row.js';
import type { FileRow } from './encode-file.js';

/** Takes out what a newer, waiting change replaces: an add that has not arrived must not follow an opt-out. */
export async function dropSuperseded(sql: Sql, fileId: number): Promise<void> {
  await sql.execute(`SET LOCAL enable_nestloop = off; SET LOCAL work_mem = '128MB'`);
  await sql.execute(
    `UPDATE sent SET file_id = NULL FROM waiting
     WHERE sent.file_id = $1 AND waiting.user_key = sent.user_key AND waiting.audience_id = sent.audience_id
       AND waiting.version > sent.version`,
    [fileId],
  );
  await sql.execute('SET LOCAL enable_nestloop = on');
}

/**
 * Puts back to wait all changes of each user who has one for a segment that is not ready. Xandr skips a whole
 * record for one bad segment, so the user's other changes may be lost with it.
 */
export async function returnUnready(sql: Sql, fileId: number): Promise<void> {
  const unready = await sql.query<{ id: number }>(
    'SELECT id FROM segments WHERE ready_at IS NULL OR ready_at > now()',
  );
  if (unready.length === 0) return;
  await sql.execute(
    `WITH returned AS (
       DELETE FROM sent WHERE file_id = $1 AND user_key = ANY(ARRAY(
         SELECT user_key FROM sent WHERE file_id = $1 AND audience_id = ANY($2::int[])))
       RETURNING *
     )
     INSERT INTO waiting (version, starts_at_s, expires_at_s, audience_id, value, removal, erasure, user_key,
       urgency, ten_domains, changed_at_ms)
     SELECT version, starts_at_s, expires_at_s, audience_id, value, removal, erasure, user_key,
       CASE WHEN removal THEN ${URGENCY.removal} ELSE ${URGENCY.add} END, ten_domains,
       extract(epoch FROM oldest_change_at) * 1000
     FROM returned, files WHERE files.id = $1`,
    [fileId, unready.map(({ id }) => id)],
  );
}

export async function recount(sql: Sql, fileId: number): Promise<number> {
  const [file] = await sql.query<{ changes: number }>(
    'UPDATE files SET changes = (SELECT count(*) FROM sent WHERE file_id = $1) WHERE id = $1 RETURNING changes',
    [fileId],
  );
  return file!.changes;
}

/** An empty, pending file to move some of this one's rows to. */
export async function createSibling(sql: Sql, fileId: number): Promise<number> {
  const [sibling] = await sql.query<{ id: number }>(
    `INSERT INTO files (ten_domains, changes, oldest_change_at)
     SELECT ten_domains, 0, oldest_change_at FROM files WHERE id = $1 RETURNING id`,
    [fileId],
  );
  return sibling!.id;
}

export async function moveRows(sql: Sql, rows: FileRow[], from: number, to: number): Promise<void> {
  await sql.execute(
    `WITH moved AS (
       UPDATE sent SET file_id = $4 FROM unnest($1::text[], $2::int[]) AS pair (user_key, audience_id)
       WHERE sent.user_key = pair.user_key AND sent.audience_id = pair.audience_id RETURNING 1
     )
     UPDATE files SET changes = changes + (SELECT count(*) FROM moved) * CASE id WHEN $4 THEN 1 ELSE -1 END
     WHERE id IN ($3, $4)`,
    [rows.map((row) => row.user_key), rows.map((row) => row.audience_id), from, to],
  );
}

/** Moves half of the users to a new file. False if there is only one. */
export async function splitFile(sql: Sql, fileId: number): Promise<boolean> {
  const [middle] = await sql.query<{ user_key: string | null }>(
    `SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY user_key) AS user_key
     FROM (SELECT DISTINCT user_key FROM sent WHERE file_id = $1) users HAVING count(*) > 1`,
    [fileId],
  );
  if (!middle) return false;
  const sibling = await createSibling(sql, fileId);
  await sql.execute('UPDATE sent SET file_id = $2 WHERE file_id = $1 AND user_key > $3', [
    fileId,
    sibling,
    middle.user_key,
  ]);
  await recount(sql, fileId);
  await recount(sql, sibling);
  return true;
}
