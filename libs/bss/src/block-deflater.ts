import { constants, createDeflateRaw } from 'node:zlib';

/** What ends a deflate stream after any of the blocks. */
export const LAST_BLOCK = Buffer.from([3, 0]);
const OUTPUT_BYTES = 1024 * 1024;

/**
 * Deflates blocks in turn on the thread pool, each without regard to those before it. One zlib stream serves
 * them all: only a full garbage collection frees one, and a stream for each block doubles those.
 */
export class BlockDeflater {
  private readonly stream = createDeflateRaw({
    // Level 4 costs no more than level 1, which can be 10% larger; level 6 takes twice as long to save 3%.
    level: 4,
    flush: constants.Z_FULL_FLUSH,
    // With room for its results, zlib needs little help from the main thread, which is busy encoding.
    chunkSize: OUTPUT_BYTES,
    ...{ readableHighWaterMark: 16 * OUTPUT_BYTES },
  }).on('error', () => undefined);

  deflate(block: Buffer): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      this.stream.write(block, (error) => (error ? reject(error) : resolve(this.takeOutput())));
    });
  }

  private takeOutput(): Buffer {
    const pieces: Buffer[] = [];
    while (this.stream.readableLength > 0) pieces.push(this.stream.read() as Buffer);
    return pieces.length === 1 ? pieces[0]! : Buffer.concat(pieces);
  }
}
