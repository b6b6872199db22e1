import { z } from 'zod';

// Xandr sends some numbers as strings, and an empty list as null.
const number = z.union([
  z.number(),
  z
    .string()
    .regex(/^\d+(?:\.\d+)?$/)
    .transform(Number),
]);
const flag = z.union([z.boolean(), z.stringbool()]);
const optionalNumber = number.nullable().default(null);

function listOf<Item extends z.ZodType>(item: Item): z.ZodType<z.output<Item>[]> {
  return z
    .array(item)
    .nullish()
    .transform((items) => items ?? []);
}

const xandrSplitSchema = z.looseObject({
  id: number.optional(),
  name: z.string(),
  order: number,
  is_default: flag.default(false),
  active: flag.default(true),
  allocation_percent: optionalNumber,
  allocation_strategy: z
    .enum(['unconstrained', 'constrained'])
    .nullish()
    .transform((each) => each ?? 'unconstrained'),
  bid_modifier: optionalNumber,
  expected_value: optionalNumber,
  user_test_group_percent: optionalNumber,
  creatives: listOf(
    z.union([number.transform((creative_id) => ({ creative_id })), z.looseObject({ creative_id: number })]),
  ),
  creative_macros: listOf(z.union([z.string(), z.record(z.string(), z.unknown())])),
  conditions: listOf(z.object({ field: z.string(), operator: z.string(), value: z.unknown().optional() })),
});

/** Reads a reply of Xandr's splits service, and gives every split every field. */
export const xandrSplitsSchema = z.array(xandrSplitSchema);

export type XandrSplit = z.infer<typeof xandrSplitSchema>;

export const KNOWN_FIELDS = Object.keys(xandrSplitSchema.shape);

/** A split as Xandr takes it: the default has no `conditions` key, and what is unset is left out where it may be. */
export function toRequest(split: XandrSplit, held?: XandrSplit): Record<string, unknown> {
  const request: Record<string, unknown> = { ...split };
  for (const field of ['allocation_percent', 'user_test_group_percent'] as const)
    if (split[field] === null && (field === 'allocation_percent' || held?.[field] == null))
      delete request[field];
  if (split.id === undefined) delete request.id;
  if (!split.is_default) return request;
  delete request.conditions;
  for (const field of ['creatives', 'creative_macros'] as const)
    if (split[field].length === 0) delete request[field];
  return request;
}
