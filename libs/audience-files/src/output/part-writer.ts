import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { basename } from 'node:path';
import {
  avroPreamble,
  BssWriter,
  MAX_SEGMENTS_PER_RECORD,
  needsTenDomains,
  type BssFormat,
  type BssSegment,
  type BssTotals,
  type BssUid,
  type EncodedRecords,
} from '#bss';
import { DraftFile } from './draft-file.js';

export interface WrittenFile extends BssTotals {
  path: string;
}

interface Part {
  draft: DraftFile;
  writer: BssWriter;
  isEmpty: boolean;
  needsTenDomains: boolean;
}

/** out.avro becomes out-001.avro, and out.txt.gz becomes out-001.txt.gz. */
function partName(path: string, number: number): string {
  const extension = /(?<=.)(\.\w{1,4})?(\.gz)?$/.exec(basename(path))?.[0] ?? '';
  return `${path.slice(0, path.length - extension.length)}-${String(number).padStart(3, '0')}${extension}`;
}

/** More than a record can take in either format, before compression. */
function sizeBound(uid: BssUid, segments: readonly BssSegment[]): number {
  const uidBound = 'id' in uid ? 1024 : JSON.stringify(uid).length * 3;
  return segments.length * 256 + uidBound * Math.ceil(segments.length / MAX_SEGMENTS_PER_RECORD);
}

/** Writes a BSS file, or numbered parts once it would pass a size. Nothing appears before `publish`. */
export class PartWriter {
  private readonly parts: Part[] = [];
  private readonly endings: Promise<BssTotals>[] = [];
  private current: Part;

  constructor(
    private readonly path: string,
    private readonly format: BssFormat,
    private readonly maxBytes: number,
  ) {
    this.current = this.startPart();
  }

  write(uid: BssUid, segments: readonly BssSegment[]): void {
    const part = this.partWithRoomFor(sizeBound(uid, segments));
    part.writer.write(uid, segments);
    part.needsTenDomains ||= needsTenDomains(uid);
  }

  writeEncoded(encoded: EncodedRecords): void {
    const part = this.partWithRoomFor(encoded.bytes.length);
    part.writer.writeEncoded(encoded);
    part.needsTenDomains ||= encoded.needsTenDomains;
  }

  async drain(): Promise<void> {
    await this.endings.at(-1);
    await this.current.writer.drain();
  }

  async publish(): Promise<WrittenFile[]> {
    this.endPart();
    const totals = await Promise.all(this.endings);
    for (const { draft, needsTenDomains } of this.parts) {
      if (this.format.kind === 'avro' && !needsTenDomains)
        await writeFile(draft.path, avroPreamble(7), { flag: 'r+' });
    }
    return this.parts.map(({ draft }, index) => {
      const path = this.parts.length === 1 ? this.path : partName(this.path, index + 1);
      draft.publish(path);
      return { path, ...totals[index]! };
    });
  }

  /** Files of an earlier run that this one did not replace, and that a wildcard would pick up. */
  leftovers(): string[] {
    const others =
      this.parts.length === 1
        ? [partName(this.path, 1)]
        : [this.path, partName(this.path, this.parts.length + 1)];
    return others.filter((path) => existsSync(path));
  }

  discard(): void {
    for (const { draft } of this.parts) draft.discard();
  }

  private partWithRoomFor(bytes: number): Part {
    if (!this.current.isEmpty && this.current.writer.maxBytes + bytes > this.maxBytes) {
      this.endPart();
      this.current = this.startPart();
    }
    this.current.isEmpty = false;
    return this.current;
  }

  private startPart(): Part {
    const draft = new DraftFile(this.path);
    const writer = new BssWriter(
      draft.stream,
      this.format.kind === 'avro' ? { kind: 'avro', domains: 10 } : this.format,
    );
    const part = { draft, writer, isEmpty: true, needsTenDomains: false };
    this.parts.push(part);
    return part;
  }

  private endPart(): void {
    const ending = this.current.writer.end();
    ending.catch(() => undefined);
    this.endings.push(ending);
  }
}
