import { createHmac } from 'node:crypto';
import { z } from 'zod';
import { bssSegment, EXPIRATION, parseLegacyFormat, whyNotCarried, type LegacyFormat } from '#bss';
import { duration, flag, positiveInteger, type SettingsOf } from '#service';
import { xandrSettings } from '#xandr';

const variables = z.object({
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
  FLIGHTLINE_DELIVERY_RETENTION: duration('30d'),
  FLIGHTLINE_BSS_FORMAT: z.enum(['avro', 'legacy'], 'must be avro or legacy').default('avro'),
  FLIGHTLINE_LEGACY_SEPARATORS: z.string().optional(),
  FLIGHTLINE_LEGACY_FIELDS: z.string().optional(),
  FLIGHTLINE_LEGACY_EXTERNAL_UIDS: flag(false),
});

function legacyFormatOf(env: z.output<typeof variables>): LegacyFormat {
  const format = parseLegacyFormat({
    separators: env.FLIGHTLINE_LEGACY_SEPARATORS,
    fields: env.FLIGHTLINE_LEGACY_FIELDS,
    gzip: true,
  });
  const removal = bssSegment({ id: 1, code: '1', expiration: EXPIRATION.remove });
  const refusal = whyNotCarried(format, { type: 'xandr', id: '1' }, [removal]);
  if (refusal) throw new Error(refusal);
  return env.FLIGHTLINE_LEGACY_EXTERNAL_UIDS ? { ...format, externalMemberId: env.XANDR_MEMBER_ID } : format;
}

export const encoderSettings = variables.transform((env, context) => {
  try {
    return { ...env, legacyFormat: env.FLIGHTLINE_BSS_FORMAT === 'legacy' ? legacyFormatOf(env) : undefined };
  } catch (error) {
    context.addIssue(
      `FLIGHTLINE_LEGACY_SEPARATORS and FLIGHTLINE_LEGACY_FIELDS: ${(error as Error).message}`,
    );
    return z.NEVER;
  }
});

export type EncoderSettings = SettingsOf<typeof encoderSettings>;

/** How often a loop that has nothing to do looks for work: `intervalMs`, held between 50 ms and a second. */
export function idleTickMs(intervalMs: number): number {
  return Math.min(Math.max(intervalMs, 50), 1000);
}

export function erasureHashKey(settings: EncoderSettings): Buffer {
  return createHmac('sha256', settings.FLIGHTLINE_ENCRYPTION_KEY).update('erased deliveries').digest();
}
