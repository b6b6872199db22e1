import { randomUUID } from 'node:crypto';
import { JOB_COUNTERS, type Delivery, type JobCounters, type JobReport } from '#contracts';
import type { DeliveryFile } from '../schema/entities.js';

export function toDelivery(file: DeliveryFile, job?: JobReport): Delivery {
  const counters = Object.fromEntries(JOB_COUNTERS.map((name) => [name, job?.counters?.[name] ?? null]));
  return {
    id: randomUUID(),
    occurred_at: Date.now(),
    file_id: file.id,
    file_status: file.status,
    changes: file.changes,
    failures: file.failures,
    error: job?.error ?? file.error,
    job_id: job?.job_id ?? null,
    job_status: job?.status ?? null,
    job_started_at: job ? Date.parse(job.started_at) : null,
    format: job?.format ?? null,
    bytes: job?.bytes ?? null,
    records: job?.records ?? null,
    adds: job?.adds ?? null,
    removals: job?.removals ?? null,
    match_rate: job?.match_rate ?? null,
    ...(counters as Record<keyof JobCounters, number | null>),
  };
}
