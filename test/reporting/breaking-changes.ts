import { isDeepStrictEqual } from 'node:util';

type Node = Record<string, unknown>;
type Field = Node & { name: string };

/** An `.avsc` text without what cannot break anything. */
export function withoutDocs(text: string): unknown {
  return JSON.parse(text, (key, value: unknown) =>
    key === 'doc' && typeof value === 'string' ? undefined : value,
  );
}

function isNode(schema: unknown): schema is Node {
  return typeof schema === 'object' && schema !== null && !Array.isArray(schema);
}

function fieldChanges(before: Field[], after: Field[], path: string): string[] {
  const added = after.filter(({ name }) => !before.some((field) => field.name === name));
  return [
    ...before.flatMap((field) => {
      const now = after.find(({ name }) => name === field.name);
      const at = `${path}.${field.name}`;
      return now ? breakingChanges(field, now, at) : [`${at} was removed or renamed`];
    }),
    ...added
      .filter((field) => !('default' in field))
      .map(({ name }) => `${path}.${name} is new and has no default`),
  ];
}

function propertyChanges(before: Node, after: Node, key: string, path: string): string[] {
  const [old, now] = [before[key], after[key]];
  if (key === 'aliases' || isDeepStrictEqual(old, now)) return [];
  if (key === 'fields' && old && now) return fieldChanges(old as Field[], now as Field[], path);
  if (key === 'type' || key === 'items' || key === 'values') return breakingChanges(old, now, path);
  // An old reader takes an enum's default for a symbol that it does not know.
  const isGrownEnum = key === 'symbols' && 'default' in before && Array.isArray(old) && Array.isArray(now);
  if (isGrownEnum && old.every((symbol) => now.includes(symbol))) return [];
  return [`${path} changed its ${key}`];
}

/**
 * Stricter than Avro's own resolution, which lets a field with a default vanish and does not see
 * milliseconds turn into microseconds. Either would break a program that reads the topic.
 */
export function breakingChanges(before: unknown, after: unknown, path: string): string[] {
  if (isNode(before) && isNode(after))
    return Object.keys({ ...before, ...after }).flatMap((key) => propertyChanges(before, after, key, path));
  if (Array.isArray(before) && Array.isArray(after) && before.length === after.length)
    return before.flatMap((branch, index) => breakingChanges(branch, after[index], path));
  return before === after ? [] : [`${path} changed its type`];
}
