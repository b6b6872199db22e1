import type { Sql } from '#database';
import type { XandrClient } from '#xandr';
import { SegmentFinder } from './xandr-segments.js';

/** The audiences in a file whose segment has been deleted, deactivated or replaced since it was cut. */
export async function findUnusableSegments(sql: Sql, xandr: XandrClient, fileId: number): Promise<number[]> {
  const rows = await sql.query<{ id: number; segment_id: number | null }>(
    'SELECT id, segment_id FROM segments WHERE id IN (SELECT audience_id FROM sent WHERE file_id = $1)',
    [fileId],
  );
  const finder = await SegmentFinder.expecting(xandr, rows.length);
  const unusable: number[] = [];
  for (const { id, segment_id } of rows) {
    const segment = segment_id === null ? undefined : await finder.byId(segment_id);
    if (!segment || segment.state === 'inactive') unusable.push(id);
  }
  return unusable;
}

export async function suspendSegments(sql: Sql, audienceIds: number[]): Promise<void> {
  await sql.execute('UPDATE segments SET ready_at = NULL, check_at = now() WHERE id = ANY($1::int[])', [
    audienceIds,
  ]);
}
