import { readFileSync } from 'node:fs';

/** What no Flightline process may exceed. */
export const MEMORY_LIMIT_MB = 400;

/** The peak resident size of a running process. Linux only. */
export function peakMegabytes(pid: number): number {
  return (Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1]) * 1024) / 1e6;
}
