import { In } from 'typeorm';
import type { JobReport } from '#contracts';
import type { Sql } from '#database';
import { Job } from '../schema/entities.js';

/** `num_valid_user` counts a user once in each of up to three regions, so only the invalid ones give a rate. */
function matchRate({ status, counters, records }: Job): number | null {
  if (status !== 'completed' || !counters) return null;
  return counters.num_valid === 0 ? 0 : Math.max(0, records - counters.num_invalid_user) / records;
}

export function toJobReport(job: Job): JobReport {
  const { id, received, started_at, ended_at, ...shown } = job;
  return {
    ...shown,
    match_rate: matchRate(job),
    nothing_valid: job.status === 'completed' && job.counters?.num_valid === 0,
    started_at: started_at.toISOString(),
    ended_at: ended_at?.toISOString() ?? null,
  };
}

export async function recentJobs(sql: Sql, limit: number): Promise<JobReport[]> {
  return (await sql.manager.find(Job, { order: { id: 'DESC' }, take: limit })).map(toJobReport);
}

/** Oldest first. */
export async function jobsOfFiles(sql: Sql, fileIds: number[]): Promise<JobReport[]> {
  const jobs = await sql.manager.find(Job, {
    where: { file_id: In([...new Set(fileIds)]) },
    order: { id: 'ASC' },
  });
  return jobs.map(toJobReport);
}

export async function latestJobs(sql: Sql, fileIds: number[]): Promise<Map<number, JobReport>> {
  return new Map((await jobsOfFiles(sql, fileIds)).map((job) => [job.file_id, job]));
}

export async function dailyMatchRate(sql: Sql): Promise<number | null> {
  const jobs = await sql.query<Job>(
    "SELECT status, counters, records FROM jobs WHERE ended_at > now() - interval '1 day' AND status = 'completed'",
  );
  const records = jobs.reduce((sum, job) => sum + job.records, 0);
  const matched = jobs.reduce((sum, job) => sum + job.records * matchRate(job)!, 0);
  return records > 0 ? matched / records : null;
}
