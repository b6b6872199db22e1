import { z } from 'zod';

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The forms that a schema accepts, without the wrappers around them. */
function formsOf(schema: z.core.$ZodType): z.core.$ZodType[] {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodNullable) return formsOf(schema.unwrap());
  if (schema instanceof z.ZodPipe) return formsOf(schema.in);
  if (schema instanceof z.ZodUnion) return schema.options.flatMap(formsOf);
  return [schema];
}

/** Asked once for each field of each object that Xandr holds. */
const knownFields = new WeakMap<z.core.$ZodType, z.ZodRawShape>();

export function fieldsOf(schema: z.core.$ZodType): z.ZodRawShape {
  const known = knownFields.get(schema);
  if (known) return known;
  const objects = formsOf(schema).filter((form) => form instanceof z.ZodObject);
  const fields = Object.fromEntries(
    objects.flatMap((object) => Object.entries(object.shape as z.ZodRawShape)),
  );
  knownFields.set(schema, fields);
  return fields;
}

/** The schema of one field or list item, if there is one. */
export function childOf(schema: z.core.$ZodType, step: PropertyKey): z.core.$ZodType | undefined {
  if (typeof step === 'number') return formsOf(schema).find((form) => form instanceof z.ZodArray)?.element;
  const fields = fieldsOf(schema);
  return Object.hasOwn(fields, step) ? fields[step as string] : undefined;
}

export function fieldNamesAt(schema: z.core.$ZodType, path: PropertyKey[]): string[] {
  const [step, ...rest] = path;
  if (step === undefined) return Object.keys(fieldsOf(schema));
  const child = childOf(schema, step);
  return child ? fieldNamesAt(child, rest) : [];
}

/** Drops from a reply of Xandr's whatever the schema has no place for, and nulls. */
export function keepTyped(schema: z.core.$ZodType, value: unknown): unknown {
  if (Array.isArray(value)) {
    const item = childOf(schema, 0);
    return item ? value.map((each) => keepTyped(item, each)) : value;
  }
  if (!isRecord(value)) return value;
  const isOpen = formsOf(schema).some(
    (form) => form instanceof z.ZodObject && form.def.catchall instanceof z.ZodUnknown,
  );
  if (isOpen) return value;
  const kept = Object.entries(value).flatMap(([name, field]) => {
    const child = childOf(schema, name);
    return child && field !== null ? [[name, keepTyped(child, field)]] : [];
  });
  return Object.fromEntries(kept);
}
