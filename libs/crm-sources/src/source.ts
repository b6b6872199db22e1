import { AUDIENCE_KEY, AUDIENCE_KEY_RULE, DEVICE_DOMAINS, MAX_INT } from '#identity';
import { z } from 'zod';

export const VENDOR_NAMES = [
  'segment',
  'rudderstack',
  'hubspot',
  'salesforce',
  'debezium',
  'cloudevents',
] as const;

// A prefix, and not a list of exceptions, keeps every other variable of the process out of a manifest's reach.
const SECRET_VARIABLE = /^FLIGHTLINE_SOURCE_[A-Z0-9_]{1,100}$/;

export const sourceSchema = z.strictObject({
  kind: z.literal('Source'),
  name: z
    .string()
    .regex(/^[a-z0-9][a-z0-9_-]{0,49}$/, 'must be 1 to 50 lower-case letters, digits, "_" or "-"'),
  vendor: z.enum(VENDOR_NAMES),
  secret_env: z
    .string()
    .regex(SECRET_VARIABLE, 'must name a variable that begins with FLIGHTLINE_SOURCE_')
    .optional(),
  topic: z
    .string()
    .regex(/^[\w.-]{1,249}$/, 'must be the name of a Kafka topic')
    .optional(),
  contact: z.string().optional(),
  ids: z
    .array(
      z.strictObject({
        field: z.string(),
        type: z.enum(['xandr', 'ifa', 'external', 'eid', ...DEVICE_DOMAINS]),
        member_id: z.int().min(1).max(MAX_INT).optional(),
      }),
    )
    .optional(),
  traits: z.array(z.string()).optional(),
  audience: z.string().regex(AUDIENCE_KEY, AUDIENCE_KEY_RULE).optional(),
});

export type SourceManifest = z.output<typeof sourceSchema>;
