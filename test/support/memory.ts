import { readFileSync } from 'node:fs';

/** What no Flightline process may exceed. */
export const MEMORY_LIMIT_MB = 400;

/** The peak resident size, in megabytes, in the text of Linux's /proc/PID/status. */
export function peakIn(status: string): number {
  return (Number(/VmHWM:\s+(\d+)/.exec(status)![1]) * 1024) / 1e6;
}

export function peakMegabytes(pid: number): number {
  return peakIn(readFileSync(`/proc/${pid}/status`, 'utf8'));
}
