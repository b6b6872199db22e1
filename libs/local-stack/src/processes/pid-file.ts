import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';

/** Tells a process from a later one with the same id. Undefined for one that has ended, reaped or not. */
function birthOf(pid: number): string | undefined {
  if (process.platform !== 'linux') {
    const { stdout } = spawnSync('ps', ['-o', 'stat=,lstart=', '-p', String(pid)], { encoding: 'utf8' });
    return /^[^Z\s]\S*\s+(.+)/.exec(stdout.trim())?.[1];
  }
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const [state, threads, startTicks] = [fields[0], fields[17], fields[19]];
    return state === 'Z' && Number(threads) <= 1 ? undefined : startTicks;
  } catch {
    return undefined;
  }
}

export function writePidFile(file: string, pid: number): void {
  writeFileSync(file, `${pid}\n${birthOf(pid) ?? 'ended'}\n`);
}

/** The id in the file, provided that the very process that it was written for still runs. */
export function livePid(file: string): number | undefined {
  if (!existsSync(file)) return undefined;
  const [pid, birth] = readFileSync(file, 'utf8').split('\n');
  return Number(pid) > 0 && birth && birthOf(Number(pid)) === birth ? Number(pid) : undefined;
}
