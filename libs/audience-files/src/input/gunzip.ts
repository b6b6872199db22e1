import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { InvalidInput } from '#identity';

export async function* gunzip(packed: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const unpacked = createGunzip({ chunkSize: 256 * 1024 });
  // Any failure also ends `unpacked`, and is thrown below.
  pipeline(packed, unpacked).catch(() => undefined);
  try {
    yield* unpacked as AsyncIterable<Buffer>;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code?.startsWith('Z_')) throw error;
    throw new InvalidInput(
      'damaged_file',
      `the gzip data is ${code === 'Z_BUF_ERROR' ? 'cut off' : `damaged (${message})`}`,
    );
  }
}
