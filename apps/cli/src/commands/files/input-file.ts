import { statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { Readable } from 'node:stream';
import type { SingleBar } from 'cli-progress';

const CHUNK_BYTES = 256 * 1024;
const CAUSES: Record<string, string> = { ENOENT: 'there is no such file', EACCES: 'permission is denied' };

async function startBar(size: number | undefined): Promise<SingleBar> {
  const { SingleBar } = await import('cli-progress');
  const bar = new SingleBar({
    format: size ? '{bar} {percentage}%  {value} of {total} MB' : '{value} MB read',
    formatValue: (value, _options, type) =>
      type === 'percentage' ? String(value) : (value / 1e6).toFixed(1),
    clearOnComplete: true,
    linewrap: true,
  });
  bar.start(size ?? Number.MAX_SAFE_INTEGER, 0);
  return bar;
}

async function openPath(path: string): Promise<{ stream: Readable; size?: number }> {
  if (path === '-') return { stream: process.stdin };
  const handle = await open(path).catch((error: NodeJS.ErrnoException) => {
    throw new Error(`cannot read ${path}: ${CAUSES[error.code ?? ''] ?? error.message}`);
  });
  const stats = await handle.stat();
  if (!stats.isDirectory())
    return { stream: handle.createReadStream({ highWaterMark: CHUNK_BYTES }), size: stats.size || undefined };
  await handle.close();
  throw new Error(`cannot read ${path}: it is a folder`);
}

/** Reads a file, or standard input for `-`, with a progress bar if standard error is a terminal. */
export async function withInput<Result>(
  path: string,
  work: (chunks: AsyncIterable<Buffer>) => Promise<Result>,
  showProgress = true,
): Promise<Result> {
  const { stream, size } = await openPath(path);
  const bar = showProgress && process.stderr.isTTY ? await startBar(size) : undefined;
  async function* counted(): AsyncGenerator<Buffer> {
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      bar?.increment(chunk.length);
      yield chunk;
    }
  }
  try {
    return await work(counted());
  } finally {
    bar?.stop();
    stream.destroy();
  }
}

/** Refuses to write one of a command's files over another. */
export function checkDistinct(...paths: (string | undefined)[]): void {
  const seen = new Set<string>();
  for (const path of paths) {
    if (path === undefined || path === '-') continue;
    const stats = statSync(path, { throwIfNoEntry: false, bigint: true });
    const identity = stats ? `${stats.dev}:${stats.ino}` : resolve(path);
    if (seen.has(identity))
      throw new Error(`${path} is named twice, so that one use would overwrite the other`);
    seen.add(identity);
  }
}
