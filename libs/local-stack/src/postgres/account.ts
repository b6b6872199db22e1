import { execFileSync, spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';

/** Empty when Postgres runs as the current user. */
export interface Account {
  uid?: number;
  gid?: number;
}

/** Postgres refuses to run as root, so root runs it as the owner of its folder, or else as `nobody`. */
export function accountFor(dir: string): Account {
  if (process.getuid?.() !== 0) return {};
  const { uid, gid } = statSync(dir);
  if (uid !== 0) return { uid, gid };
  const id = (flag: string): number => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  return { uid: id('-u'), gid: id('-g') };
}

/** False, for one, below root's home, which others may not pass through. */
export function canReach(account: Account, path: string): boolean {
  return spawnSync('/bin/sh', ['-c', 'test -x "$0"', path], { ...account, cwd: '/' }).status === 0;
}
