import { z } from 'zod';
import { insertionOrderSchema } from './schema/insertion-order.js';
import { lineItemSchema } from './schema/line-item.js';
import { profileSchema } from './schema/profile.js';
import { childOf, isRecord, keepTyped } from './schema/shapes.js';

const XANDR_SCHEMAS = {
  InsertionOrder: insertionOrderSchema,
  LineItem: lineItemSchema,
  Profile: profileSchema,
};

function orderIds(orders: unknown): unknown {
  return Array.isArray(orders)
    ? orders.map((order: unknown) => (isRecord(order) ? order.id : order))
    : orders;
}

/** The fields of an object in Xandr that a manifest can hold, in a manifest's spelling and without nulls. */
export function writableFields(kind: keyof typeof XANDR_SCHEMAS, reply: object): Record<string, unknown> {
  const fields = Object.entries(reply).flatMap(([name, value]: [string, unknown]) => {
    const schema = childOf(XANDR_SCHEMAS[kind], name);
    if (!schema || value == null) return [];
    const parsed = z.safeParse(
      schema,
      name === 'insertion_orders' ? orderIds(value) : keepTyped(schema, value),
    );
    return parsed.success ? [[name, parsed.data]] : [];
  });
  return Object.fromEntries(fields) as Record<string, unknown>;
}

/** Moves the fields under each `extra` up beside it, as Xandr wants them. */
export function inlineExtra<Value>(value: Value): Value {
  if (Array.isArray(value)) return value.map(inlineExtra) as Value;
  if (!isRecord(value)) return value;
  const { extra, ...typed } = value;
  const inlined = Object.entries(typed).map(([name, field]: [string, unknown]) => [name, inlineExtra(field)]);
  return { ...(isRecord(extra) ? extra : {}), ...Object.fromEntries(inlined) } as Value;
}
