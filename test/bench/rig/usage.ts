import { readdirSync, readFileSync } from 'node:fs';
import { runCli, type CliOptions, type CliResult } from '../../support/cli.js';
import { peakIn } from '../../support/memory.js';

/** Linux reports CPU time in hundredths of a second, whatever its own tick. */
const TICKS_PER_SECOND = 100;

/** Not `resourceUsage`, which also counts the process that this one was forked from. */
const REPORT_PEAK =
  "process.on('exit',()=>console.error(process.getBuiltinModule('fs').readFileSync('/proc/self/status','utf8')))";

/** The fields of /proc/PID/stat that follow the command's name. None if the process has gone. */
function statOf(pid: number | string): number[] {
  try {
    return readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1)!.split(' ').map(Number);
  } catch {
    return [];
  }
}

/** User and system time of a process and its children, living or ended. */
export function cpuSeconds(pid: number): number {
  const children = readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map(statOf)
    .filter((stat) => stat[1] === pid);
  const ticks = [statOf(pid), ...children].flatMap((stat) => stat.slice(11, 15));
  return ticks.reduce((sum, each) => sum + each, 0) / TICKS_PER_SECOND;
}

/** Runs the CLI as a whole process, and fails unless it succeeds. */
export async function measureCli(
  args: string[],
  options: CliOptions = {},
): Promise<CliResult & { seconds: number; megabytes: number }> {
  const env = { ...options.env, NODE_OPTIONS: `--import=data:text/javascript,${REPORT_PEAK}` };
  const startedAt = performance.now();
  const result = await runCli(args, { ...options, env });
  const seconds = (performance.now() - startedAt) / 1000;
  if (result.code !== 0)
    throw new Error(`flightline ${args[0]} ended with ${result.code}:\n${result.stderr}`);
  return { ...result, seconds, megabytes: peakIn(result.stderr) };
}
