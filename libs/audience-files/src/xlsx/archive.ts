import { randomUUID } from 'node:crypto';
import { appendFile, closeSync, openSync, unlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import yauzl from 'yauzl';
import { MIB } from '#bss';
import { InvalidInput } from '#identity';

export const MAX_WORKBOOK_BYTES = 256 * MIB;
const MAX_PART_BYTES = 2048 * MIB;
const MAX_PARTS = 10_000;

export function throwDamaged(error: unknown): never {
  if (error instanceof InvalidInput) throw error;
  throw new InvalidInput(
    'damaged_file',
    `the .xlsx file is damaged or cut off (${(error as Error).message})`,
  );
}

export function workbookTooLarge(what: string): InvalidInput {
  return new InvalidInput('too_large', `the .xlsx file ${what}; save the sheet as CSV`);
}

async function* limited(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > MAX_WORKBOOK_BYTES) throw workbookTooLarge(`is larger than ${MAX_WORKBOOK_BYTES / MIB} MiB`);
    yield chunk;
  }
}

async function listParts(zip: yauzl.ZipFile): Promise<Map<string, yauzl.Entry>> {
  if (zip.entryCount > MAX_PARTS) throw workbookTooLarge(`has more than ${MAX_PARTS} parts`);
  const parts = new Map<string, yauzl.Entry>();
  for await (const entry of zip.eachEntry()) parts.set(entry.fileName.toLowerCase(), entry);
  return parts;
}

/** A zip's directory is at its end, so it is first saved to a file, which has no name and so cannot be left behind. */
export class Archive {
  private constructor(
    private readonly zip: yauzl.ZipFile,
    private readonly parts: Map<string, yauzl.Entry>,
  ) {}

  static async open(chunks: AsyncIterable<Buffer>): Promise<Archive> {
    const path = join(tmpdir(), `flightline-${randomUUID()}.xlsx`);
    const fd = openSync(path, 'wx+', 0o600);
    let zip: yauzl.ZipFile | undefined;
    try {
      unlinkSync(path);
      for await (const chunk of limited(chunks)) await promisify(appendFile)(fd, chunk);
      zip = await yauzl.fromFdPromise(fd).catch(throwDamaged);
      return new Archive(zip, await listParts(zip).catch(throwDamaged));
    } catch (error) {
      if (zip) zip.close();
      else closeSync(fd);
      throw error;
    }
  }

  has(name: string): boolean {
    return this.parts.has(name.toLowerCase());
  }

  /** yauzl holds a part to the size that it declares, but leaves its checksum to the caller. */
  async *read(name: string): AsyncGenerator<Buffer> {
    const entry = this.parts.get(name.toLowerCase());
    if (!entry) throw new Error(`it has no part ${name}`);
    if (entry.uncompressedSize > MAX_PART_BYTES)
      throw workbookTooLarge(`unpacks to more than ${MAX_PART_BYTES / MIB} MiB`);
    let checksum = 0;
    for await (const chunk of (await this.zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
    if (checksum !== entry.crc32) throw new Error(`${name} fails its checksum`);
  }

  close(): void {
    this.zip.close();
  }
}
