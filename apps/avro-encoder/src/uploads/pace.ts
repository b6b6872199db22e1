import type { Sql } from '#database';

/** Xandr refuses uploads above 200 waiting jobs, and other systems may upload to the same seat. */
const MAX_JOBS_IN_FLIGHT = 180;

/** How long until the next upload may start; Infinity while too many jobs are in Xandr's queue. */
export async function msUntilUpload(sql: Sql, intervalMs: number): Promise<number> {
  const [row] = await sql.query<{ ms: number | null; in_flight: number }>(
    `SELECT 1000 * extract(epoch FROM greatest(last_upload_at + $1 * interval '1 ms', paused_until) - now())::float8 AS ms,
       (SELECT count(*)::int FROM files WHERE status = 'in_flight') AS in_flight
     FROM pace`,
    [intervalMs],
  );
  return row!.in_flight >= MAX_JOBS_IN_FLIGHT ? Infinity : Math.max(0, row!.ms ?? 0);
}

/** Called when an upload has ended, however it ended: only then is it certain not to reach Xandr later. */
export async function markUpload(sql: Sql): Promise<void> {
  await sql.execute('UPDATE pace SET last_upload_at = clock_timestamp()');
}

export async function pauseUploads(sql: Sql, ms: number, reason: string): Promise<void> {
  await sql.execute("UPDATE pace SET paused_until = now() + $1 * interval '1 ms', pause_reason = $2", [
    ms,
    reason,
  ]);
}

export async function resumeUploads(sql: Sql): Promise<void> {
  await sql.execute('UPDATE pace SET paused_until = NULL');
}
