/** The places of the items whose key, ignoring case, an earlier item has too. */
export function* repeats<Item>(
  items: readonly Item[],
  keyOf: (item: Item) => string | number | null | undefined,
): Iterable<number> {
  const seen = new Set<string | number>();
  for (const [at, item] of items.entries()) {
    const written = keyOf(item);
    if (written == null) continue;
    const key = typeof written === 'string' ? written.toLowerCase() : written;
    if (seen.has(key)) yield at;
    seen.add(key);
  }
}
