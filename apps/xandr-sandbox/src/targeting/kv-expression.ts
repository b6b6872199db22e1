import { z } from 'zod';

const MAX_DEPTH = 5;
const MAX_VALUES = 999;
const MAX_CHARACTERS = 500_000;

function fitsThirteenDigits(value: number): boolean {
  const digits = Math.abs(value)
    .toFixed(6)
    .replace(/\.?0*$/, '');
  return Number(digits) === Math.abs(value) && digits.replace('.', '').length <= 13;
}

const key = z.string().min(1);
const number = z.number().refine(fitsThirteenDigits, 'at most 13 digits, six of them decimals');
const text = z.string().refine((value) => value.split('*').length <= 3, 'at most two wildcards');

const comparisons = [
  z.strictObject({ typ: z.enum(['eq', 'neq']), key, vtp: z.literal('str'), vst: text }),
  z.strictObject({
    typ: z.enum(['eq', 'neq', 'gt', 'gte', 'lt', 'lte']),
    key,
    vtp: z.literal('num'),
    vnm: number,
  }),
  z.strictObject({
    typ: z.literal('in'),
    key,
    vtp: z.literal('sta'),
    vsa: z.array(text).min(1).max(MAX_VALUES),
  }),
  z.strictObject({
    typ: z.literal('in'),
    key,
    vtp: z.literal('nma'),
    vna: z.array(number).min(1).max(MAX_VALUES),
  }),
] as const;

function expression(levelsLeft: number): z.ZodType {
  const error = `not a valid expression of at most ${MAX_DEPTH} levels and ${MAX_VALUES} values a key`;
  if (levelsLeft === 0) return z.union(comparisons, { error });
  const sbe = z.array(z.strictObject({ exp: expression(levelsLeft - 1) })).min(1);
  const logic = z
    .strictObject({ typ: z.enum(['and', 'or', 'not']), sbe })
    .refine((node) => node.typ !== 'not' || node.sbe.length === 1, 'not takes one sub-expression');
  return z.union([...comparisons, logic], { error });
}

const version = z.literal('1.0');

export const keyValueTargets = z.strictObject({
  kv_expression: z
    .strictObject({
      header: z.strictObject({ an_version: version, client_version: version }),
      exp: expression(MAX_DEPTH),
    })
    .refine(
      (whole) => JSON.stringify(whole.exp).replace(/\s/g, '').length <= MAX_CHARACTERS,
      `over ${MAX_CHARACTERS} characters`,
    ),
});
