import type { z } from 'zod';
import { Refusal } from './envelope.js';

export function checkFields<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const { path, message } = result.error.issues[0]!;
  throw new Refusal('SYNTAX', `invalid ${path.join('.') || 'request'}: ${message}`);
}

export function sameIgnoringCase(a: unknown, b: unknown): boolean {
  return typeof a === 'string' && typeof b === 'string' && a.toLowerCase() === b.toLowerCase();
}
