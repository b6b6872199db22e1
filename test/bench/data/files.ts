import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';

export function* inBatches<Item>(items: Iterable<Item>, size: number): Generator<Item[]> {
  let batch: Item[] = [];
  for (const item of items) {
    if (batch.push(item) < size) continue;
    yield batch;
    batch = [];
  }
  if (batch.length > 0) yield batch;
}

export function* indexes(count: number): Generator<number> {
  for (let index = 0; index < count; index++) yield index;
}

export async function writeLines(
  path: string,
  count: number,
  line: (index: number) => string,
  header = '',
): Promise<void> {
  function* chunks(): Generator<string> {
    yield header;
    for (const batch of inBatches(indexes(count), 5000))
      yield batch.map((index) => `${line(index)}\n`).join('');
  }
  await pipeline(chunks, createWriteStream(path));
}
