import type { SegmentReport } from '#contracts';
import type { Sql } from '#database';

/** By the audience's id in this service's tables. */
export async function segmentReports(sql: Sql, audiences?: string[]): Promise<Map<number, SegmentReport>> {
  const rows = await sql.query<Omit<SegmentReport, 'ready_at'> & { id: number; ready_at: Date | null }>(
    `SELECT id, audience, segment_id,
       CASE WHEN problem IS NOT NULL THEN 'blocked' WHEN ready_at IS NULL THEN 'creating'
         WHEN ready_at > now() THEN 'warming_up' ELSE 'ready' END AS status,
       ready_at, problem
     FROM segments WHERE $1::text[] IS NULL OR lower(audience) = ANY($1) ORDER BY lower(audience)`,
    [audiences?.map((key) => key.toLowerCase()) ?? null],
  );
  return new Map(
    rows.map(({ id, ...row }) => [id, { ...row, ready_at: row.ready_at?.toISOString() ?? null }]),
  );
}
