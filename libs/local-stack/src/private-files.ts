import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';

/** Readable by the user alone, and either whole or absent after a crash. */
export async function writePrivateFile(file: string, text: string): Promise<void> {
  await mkdir(dirname(file), { recursive: true, mode: 0o700 });
  const draft = `${file}.${process.pid}.draft`;
  await writeFile(draft, text, { mode: 0o600, flush: true });
  await rename(draft, file);
}

/** A random secret, made on first use. */
export async function savedSecret(file: string): Promise<string> {
  if (!existsSync(file)) await writePrivateFile(file, `${randomBytes(24).toString('hex')}\n`);
  return (await readFile(file, 'utf8')).trim();
}
