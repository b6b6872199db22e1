import { link, mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { livePid, writePidFile } from './processes/pid-file.js';

/** Creates the directory and claims it for this process. A dead owner's claim is void. Returns the release. */
export async function lockDataDirectory(dir: string): Promise<() => Promise<void>> {
  const lock = join(dir, 'lock');
  const claim = `${lock}.${process.pid}`;
  try {
    await mkdir(dir, { recursive: true, mode: 0o700 });
    writePidFile(claim, process.pid);
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    throw new Error(`Cannot write to ${dir} (${code}): choose another folder with --data-dir.`, { cause });
  }
  try {
    while (!(await linkIfAbsent(claim, lock))) {
      const owner = livePid(lock);
      if (owner) {
        throw new Error(`${dir} is in use by process ${owner}: stop it, or choose another with --data-dir.`);
      }
      await rm(lock, { force: true });
    }
  } finally {
    await rm(claim);
  }
  return () => rm(lock, { force: true });
}

async function linkIfAbsent(file: string, name: string): Promise<boolean> {
  try {
    await link(file, name);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
    throw error;
  }
}
