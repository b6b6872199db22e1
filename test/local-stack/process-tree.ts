// What a command has started, read from Linux's /proc.
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';

function attempt<T>(read: () => T, ifGone: T): T {
  try {
    return read();
  } catch {
    return ifGone;
  }
}

function statusOf(pid: number, field: string): string | undefined {
  const status = attempt(() => readFileSync(`/proc/${pid}/status`, 'utf8'), '');
  return new RegExp(`^${field}:\\s+(\\S+)`, 'm').exec(status)?.[1];
}

export function isRunning(pid: number): boolean {
  return (statusOf(pid, 'State') ?? 'Z') !== 'Z';
}

export function nameOf(pid: number): string | undefined {
  return statusOf(pid, 'Name');
}

/** The process, then all its descendants. */
export function treeOf(root: number): number[] {
  const pids = readdirSync('/proc').map(Number).filter(Boolean);
  const children = Map.groupBy(pids, (pid) => Number(statusOf(pid, 'PPid')));
  const walk = (pid: number): number[] => [pid, ...(children.get(pid) ?? []).flatMap(walk)];
  return walk(root);
}

/** The addresses, in the kernel's hexadecimal, on which these processes take TCP connections. */
export function listeningAddresses(pids: number[]): string[] {
  const sockets = pids.flatMap((pid) =>
    attempt(() => readdirSync(`/proc/${pid}/fd`), []).map((fd) =>
      attempt(() => readlinkSync(`/proc/${pid}/fd/${fd}`), ''),
    ),
  );
  return ['tcp', 'tcp6']
    .flatMap((table) => attempt(() => readFileSync(`/proc/net/${table}`, 'utf8'), '').split('\n'))
    .map((line) => line.trim().split(/\s+/))
    .filter((row) => row[3] === '0A' && sockets.includes(`socket:[${row[9]}]`))
    .map((row) => row[1]?.split(':')[0] ?? '');
}
