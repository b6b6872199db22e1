import { z } from 'zod';

const milliseconds = z.number().nonnegative();
const separator = z.string().length(1);

const legacyFormat = z.strictObject({
  separators: z.tuple([separator, separator, separator, separator, separator]),
  fields: z.array(z.enum(['SEG_ID', 'SEG_CODE', 'EXPIRATION', 'TIMESTAMP', 'VALUE', 'MEMBER_ID'])).min(1),
  externalUids: z.boolean().optional(),
});

const quota = z.number().positive().optional();

/** What can be changed while the sandbox runs. */
export const settingsSchema = z.strictObject({
  memberId: z.int().positive(),
  username: z.string(),
  password: z.string(),
  /** The advertisers that exist. With `any`, users can try their own manifests unchanged. */
  advertisers: z.union([z.literal('any'), z.array(z.int().positive())]),
  latencyMs: milliseconds,
  loginWindowMs: milliseconds,
  tokenIdleMs: milliseconds,
  segmentWarmupMs: milliseconds,
  uploadIntervalMs: milliseconds,
  uploadUrlLifetimeMs: milliseconds,
  /** A range makes jobs overtake each other. */
  jobTimeMs: z.union([milliseconds, z.tuple([milliseconds, milliseconds])]),
  maxFileBytes: z.number().positive(),
  quotas: z.strictObject({
    bytesPerHour: quota,
    bytesPerDay: quota,
    linesPerHour: quota,
    linesPerDay: quota,
  }),
  /** The length of a quota's hour; its day is 24 of them. */
  quotaHourMs: milliseconds,
  /** `later` stores uploads and decodes them when someone asks for members. */
  decode: z.enum(['now', 'later']),
  /** 7 refuses a file whose schema lists the three newest device domains. */
  deviceDomains: z.literal([7, 10]),
  legacyFormat,
  /** Users that Xandr has never seen, such as `xandr:123`. */
  unknownUsers: z.array(z.string()),
});

export type Settings = z.infer<typeof settingsSchema>;
export type LegacyFormat = z.infer<typeof legacyFormat>;

export const DEFAULT_SETTINGS: Settings = {
  memberId: 958,
  username: 'sandbox',
  password: 'sandbox',
  advertisers: 'any',
  latencyMs: 0,
  loginWindowMs: 5 * 60_000,
  tokenIdleMs: 2 * 3_600_000,
  segmentWarmupMs: 0,
  uploadIntervalMs: 0,
  uploadUrlLifetimeMs: 5 * 60_000,
  jobTimeMs: [20, 200],
  maxFileBytes: 500_000_000,
  quotas: { bytesPerDay: 10_000_000_000, linesPerDay: 280_000_000 },
  quotaHourMs: 3_600_000,
  decode: 'now',
  deviceDomains: 10,
  legacyFormat: { separators: [';', ',', ':', '\t', '^'], fields: ['SEG_ID', 'EXPIRATION', 'VALUE'] },
  unknownUsers: [],
};

export function changeSettings(settings: Settings, changes: object): Settings {
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  return settingsSchema.parse({ ...settings, ...Object.fromEntries(given) });
}
