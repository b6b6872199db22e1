import { defineTopic } from '../topic.js';
import type { FileStatus, JobCounters, JobStatus } from './replies.js';

/** Times are milliseconds since 1970. */
export interface Delivery extends Record<keyof JobCounters, number | null> {
  id: string;
  occurred_at: number;
  file_id: number;
  file_status: FileStatus;
  changes: number;
  failures: number;
  error: string | null;
  job_id: string | null;
  job_status: JobStatus | null;
  job_started_at: number | null;
  format: string | null;
  bytes: number | null;
  records: number | null;
  adds: number | null;
  removals: number | null;
  match_rate: number | null;
}

export const deliveries = defineTopic<Delivery>({
  name: 'deliveries',
  role: 'output',
  schema: new URL('./delivery.avsc', import.meta.url),
  key: (delivery) => String(delivery.file_id),
  retention: { days: 30 },
});
