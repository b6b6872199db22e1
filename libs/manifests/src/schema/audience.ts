import { AUDIENCE_KEY, AUDIENCE_KEY_RULE, MAX_TTL_MINUTES } from '#identity';
import { z } from 'zod';
import { id, onDrift, text } from './values.js';

export const audienceKey = z.string().regex(AUDIENCE_KEY, AUDIENCE_KEY_RULE);

export const audienceSchema = z.strictObject({
  kind: z.literal('Audience'),
  key: audienceKey.describe("The name in events, and the code of the audience's Xandr segment."),
  name: text(255).min(1).optional(),
  ttl_minutes: z
    .int()
    .min(1)
    .max(MAX_TTL_MINUTES)
    .describe('How long a user stays. Unset: until removed.')
    .nullish(),
  segment_id: id.describe('An existing Xandr segment to fill.').nullish(),
  where: z.string().describe("A rule on contacts' traits, such as: spend > 500").nullish(),
  on_drift: onDrift.optional(),
});

export type AudienceManifest = z.output<typeof audienceSchema>;
