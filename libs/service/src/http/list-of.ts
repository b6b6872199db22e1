import { z } from 'zod';

/** Unlike `z.array(item).max(most)`, it does not check a million items before it counts them. */
export function listOf<Item extends z.ZodType>(item: Item, most: number): z.ZodType<z.output<Item>[]> {
  return z.preprocess(
    (list) => (Array.isArray(list) ? list.slice(0, most + 1) : list),
    z.array(item).max(most),
  );
}
