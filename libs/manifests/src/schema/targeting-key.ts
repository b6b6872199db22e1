import { z } from 'zod';
import { onDrift, state, text, xandrObject } from './values.js';

const ALLOWED = /^[^"'=!+#*~;^()<>[\],&@:?%/]*$/;
const FORBIDDEN = `may not hold any of " ' = ! + # * ~ ; ^ ( ) < > [ ] , & @ : ? % /`;

const label = text(190).nullish();
const valueName = z.union([text(100).min(1).regex(ALLOWED, FORBIDDEN), z.number().transform(String)]);

export interface TargetingValue {
  name: string;
  label?: string | null;
}

const value = z.union([
  valueName.transform((name): TargetingValue => ({ name })),
  z.strictObject({ name: valueName, label }),
]);

export const targetingKeySchema = xandrObject({
  kind: z.literal('TargetingKey'),
  name: text(50).min(1).regex(ALLOWED, FORBIDDEN).regex(/^\S*$/, 'may not hold white space'),
  type: z.enum(['string', 'numeric']),
  label,
  state: state.optional(),
  values: z.array(value).max(100_000).optional(),
  on_drift: onDrift.optional(),
});

export type TargetingKeyManifest = z.output<typeof targetingKeySchema>;
