import { createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { crc32 } from 'node:zlib';
import yauzl from 'yauzl';
import { MIB } from '#bss';
import { InvalidInput } from '#identity';

export const MAX_WORKBOOK_BYTES = 256 * MIB;
const MAX_PART_BYTES = 2048 * MIB;
const MAX_PARTS = 10_000;

export function damagedWorkbook(error: unknown): InvalidInput {
  if (error instanceof InvalidInput) return error;
  return new InvalidInput(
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

/** A zip file's directory is at its end, so the stream is first saved to a file that has no name once open. */
export class Archive {
  private constructor(
    private readonly zip: yauzl.ZipFile,
    private readonly parts: Map<string, yauzl.Entry>,
  ) {}

  static async open(chunks: AsyncIterable<Buffer>): Promise<Archive> {
    const folder = await mkdtemp(join(tmpdir(), 'flightline-xlsx-'));
    try {
      const path = join(folder, 'workbook');
      await pipeline(limited(chunks), createWriteStream(path));
      return await Archive.openFile(path);
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }

  private static async openFile(path: string): Promise<Archive> {
    let zip: yauzl.ZipFile | undefined;
    try {
      zip = await yauzl.openPromise(path, { autoClose: false });
      return new Archive(zip, await listParts(zip));
    } catch (error) {
      zip?.close();
      throw damagedWorkbook(error);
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
