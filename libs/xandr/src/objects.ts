import type { Reply } from './options.js';

/** The objects in a reply. Xandr puts one or many under `segment` or `segments`, as it pleases. */
export function objectsIn<T>(reply: Reply, singular: string): T[] {
  const found = reply[`${singular}s`] ?? reply[singular] ?? [];
  return (Array.isArray(found) ? found : [found]) as T[];
}
