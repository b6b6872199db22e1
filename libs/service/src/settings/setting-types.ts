import { readFileSync } from 'node:fs';
import { z } from 'zod';

const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const DURATION = /^(\d+(?:\.\d+)?)(ms|s|m|h|d)$/;

/** Text such as `90s`, read as milliseconds. */
export function duration(fallback: string): z.ZodType<number, string | undefined> {
  return z
    .string()
    .regex(DURATION, 'must be a duration such as 500ms, 90s, 20m, 2h or 7d')
    .transform((text) => {
      const [, amount, unit] = DURATION.exec(text)!;
      return Math.round(Number(amount) * UNIT_MS[unit!]!);
    })
    .prefault(fallback);
}

export function flag(fallback: boolean): z.ZodType<boolean, string | undefined> {
  return z.stringbool('must be true or false').default(fallback);
}

export const positiveInteger = z
  .string()
  .regex(/^[1-9]\d{0,14}$/, 'must be a whole number above 0')
  .transform(Number);

export const httpUrl = z.url({
  protocol: /^https?$/,
  error: ({ input }) => (input === undefined ? undefined : 'must be an http:// or https:// URL'),
});

/** A path, read as the file's text. */
export const fileText = z.string().transform((path, context) => {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    context.addIssue(`names a file that cannot be read (${(error as NodeJS.ErrnoException).code})`);
    return z.NEVER;
  }
});
