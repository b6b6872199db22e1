import {
  createWriteStream,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  type WriteStream,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { randomUUID } from 'node:crypto';

const CAUSES: Record<string, string> = {
  ENOENT: 'its folder does not exist',
  ENOTDIR: 'its folder does not exist',
  EACCES: 'permission is denied',
  EROFS: 'the file system is read-only',
};
const unfinished = new Set<string>();

/** For a process that is about to end with its work undone. */
export function discardDrafts(): void {
  for (const path of unfinished) rmSync(path, { force: true });
}

/** Where a name leads. Renaming onto a link would replace the link, and onto a device, the device. */
function resolveTarget(name: string): string {
  const existing = statSync(name, { throwIfNoEntry: false });
  if (existing && !existing.isFile()) throw new Error(`cannot write ${name}: it is not a regular file`);
  return existing ? realpathSync(name) : name;
}

/** A file that is written under a hidden name, and takes its own only once it is whole. */
export class DraftFile {
  readonly path: string;
  readonly stream: WriteStream;

  constructor(name: string) {
    try {
      const target = resolveTarget(name);
      this.path = join(
        dirname(target),
        `.${basename(target).slice(0, 50)}.${randomUUID().slice(0, 8)}.draft`,
      );
      this.stream = createWriteStream('', { fd: openSync(this.path, 'wx') });
    } catch (error) {
      const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''];
      throw cause ? new Error(`cannot write ${name}: ${cause}`, { cause: error }) : error;
    }
    // A failed write is reported to the one who wrote.
    this.stream.on('error', () => undefined);
    unfinished.add(this.path);
  }

  /** Call it after the stream has closed. */
  publish(name: string): void {
    renameSync(this.path, resolveTarget(name));
    unfinished.delete(this.path);
  }

  /** Does nothing to a file that was published. */
  discard(): void {
    this.stream.destroy();
    if (unfinished.delete(this.path)) rmSync(this.path, { force: true });
  }
}
