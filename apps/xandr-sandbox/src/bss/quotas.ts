import type { Settings } from '../settings.js';
import type { Job } from './job.js';

const QUOTAS = [
  { name: 'bytesPerHour', measure: 'bytes', hours: 1, text: 'bytes per hour' },
  { name: 'bytesPerDay', measure: 'bytes', hours: 24, text: 'bytes per day' },
  { name: 'linesPerHour', measure: 'records', hours: 1, text: 'number of lines per hour' },
  { name: 'linesPerDay', measure: 'records', hours: 24, text: 'number of lines per day' },
] as const;

/** The quota that one more file would exceed, in Xandr's words. */
export function exceededQuota(
  file: Pick<Job, 'bytes' | 'records'>,
  jobs: Job[],
  settings: Settings,
): string | undefined {
  return QUOTAS.find(({ name, measure, hours }) => {
    const since = Date.now() - hours * settings.quotaHourMs;
    const used = jobs.reduce((sum, job) => sum + ((job.uploadedAt ?? 0) > since ? job[measure] : 0), 0);
    return used + file[measure] > (settings.quotas[name] ?? Infinity);
  })?.text;
}
