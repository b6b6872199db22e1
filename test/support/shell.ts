import { join } from 'node:path';
import { ROOT, runCli, type CliOptions } from './cli.js';

/** Runs any program and returns its standard output. Throws, with all its output, unless it exits 0. */
export async function mustRun(command: string[], options: CliOptions = {}): Promise<string> {
  const { code, stdout, stderr } = await runCli([], { ...options, command });
  if (code !== 0) throw new Error(`${command.join(' ')} ended with ${code}:\n${stdout}${stderr}`);
  return stdout;
}

/** An account without privileges, when the tests have the privilege to become one. */
export function unprivileged(id: number): { uid?: number; gid?: number } {
  return process.getuid?.() === 0 ? { uid: id, gid: id } : {};
}

/** The PATH of a user's shell: without the pinned Node, which npm and the test runner put in front. */
export const HOST_PATH = (process.env.PATH ?? '')
  .split(':')
  .filter((folder) => !folder.startsWith(join(ROOT, 'node_modules')))
  .join(':');
