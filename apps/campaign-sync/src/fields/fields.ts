export type Fields = Record<string, unknown>;

/** An object as Xandr returns it. */
export interface XandrObject extends Fields {
  id: number;
}

export function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Xandr writes an empty list as null. */
export function listOf<T = XandrObject>(value: unknown): T[] {
  return Array.isArray(value) ? (value as T[]) : [];
}

export function pickFields(fields: Fields, keep: (name: string, value: unknown) => boolean): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([name, value]) => keep(name, value)));
}

export function omitFields(fields: Fields, names: readonly string[]): Fields {
  return pickFields(fields, (name, value) => value !== undefined && !names.includes(name));
}

export function hasFields(fields: Fields): boolean {
  return Object.keys(fields).length > 0;
}
