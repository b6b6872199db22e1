import type { DeliveriesStatus } from '#contracts';
import type { Sql } from '#database';
import { dailyMatchRate, recentJobs } from './job-reports.js';
import { segmentReports } from './segment-reports.js';

const RECENT_JOBS = 20;

export type Backlog = Pick<DeliveriesStatus, 'waiting' | 'oldest_undelivered_at' | 'files' | 'paused'> & {
  waitingByAudience: Record<number, number | undefined>;
};

interface BacklogRow {
  waiting: number;
  by_audience: Backlog['waitingByAudience'] | null;
  oldest: Date | null;
  files: Partial<Backlog['files']> | null;
  paused_until: Date | null;
  pause_reason: string;
}

/** One statement, so that a change on its way from `waiting` into a file is seen in one or the other. */
export async function backlog(sql: Sql): Promise<Backlog> {
  const [row] = await sql.query<BacklogRow>(`
    WITH by_audience AS (
      SELECT audience_id, count(*), min(changed_at_ms) AS oldest FROM waiting GROUP BY audience_id
    ), open_files AS (
      SELECT status, count(*), min(oldest_change_at) AS oldest FROM files
      WHERE status IN ('pending', 'in_flight', 'failed') GROUP BY status
    )
    SELECT (SELECT coalesce(sum(count), 0)::float8 FROM by_audience) AS waiting,
      (SELECT json_object_agg(audience_id, count) FROM by_audience) AS by_audience,
      least((SELECT to_timestamp(min(oldest) / 1000.0) FROM by_audience), (SELECT min(oldest) FROM open_files))
        AS oldest,
      (SELECT json_object_agg(status, count) FROM open_files) AS files,
      CASE WHEN paused_until > now() THEN paused_until END AS paused_until, pause_reason
    FROM pace`);
  const { waiting, by_audience, oldest, files, paused_until, pause_reason } = row!;
  return {
    waiting,
    waitingByAudience: by_audience ?? {},
    oldest_undelivered_at: oldest?.toISOString() ?? null,
    files: { pending: 0, in_flight: 0, failed: 0, ...files },
    paused: paused_until && { until: paused_until.toISOString(), reason: pause_reason },
  };
}

export async function deliveriesStatus(sql: Sql): Promise<DeliveriesStatus> {
  const { waitingByAudience, ...totals } = await backlog(sql);
  const segments = await segmentReports(sql);
  return {
    ...totals,
    match_rate: await dailyMatchRate(sql),
    audiences: [...segments].map(([id, segment]) => ({ ...segment, waiting: waitingByAudience[id] ?? 0 })),
    jobs: await recentJobs(sql, RECENT_JOBS),
  };
}
