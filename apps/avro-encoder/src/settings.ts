import { createHmac } from 'node:crypto';
import { z } from 'zod';
import { duration, positiveInteger, type SettingsOf } from '#service';
import { xandrSettings } from '#xandr';

export const encoderSettings = z.object({
  ...xandrSettings,
  FLIGHTLINE_UPLOAD_INTERVAL: duration('60s'),
  FLIGHTLINE_JOB_POLL_INTERVAL: duration('30s'),
  FLIGHTLINE_SEGMENT_WARMUP: duration('20m'),
  FLIGHTLINE_QUOTA_PAUSE: duration('1h'),
  FLIGHTLINE_JOB_TIMEOUT: duration('3d'),
  FLIGHTLINE_UPLOAD_ATTEMPTS: positiveInteger.default(5),
  FLIGHTLINE_FILE_MAX_CHANGES: positiveInteger.default(1_000_000),
  FLIGHTLINE_FILE_MAX_BYTES: positiveInteger
    .pipe(z.number().max(450_000_000, "must be 450000000 or less, to stay under Xandr's 0.5 GB"))
    .default(250_000_000),
});

export type EncoderSettings = SettingsOf<typeof encoderSettings>;

/** How often a loop that has nothing to do looks for work: `intervalMs`, held between 50 ms and a second. */
export function idleTickMs(intervalMs: number): number {
  return Math.min(Math.max(intervalMs, 50), 1000);
}

export function erasureHashKey(settings: EncoderSettings): Buffer {
  return createHmac('sha256', settings.FLIGHTLINE_ENCRYPTION_KEY).update('erased deliveries').digest();
}
