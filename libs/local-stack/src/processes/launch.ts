import { spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';

export interface Launched {
  child: ChildProcess;
  pid: number;
  /** The exit code, or the signal that ended it. */
  exited: Promise<number | NodeJS.Signals>;
}

export interface LaunchOptions extends SpawnOptions {
  /** Sent to the child if this process dies first. */
  orphanSignal?: NodeJS.Signals;
}

/**
 * Starts a child that cannot outlive this process, even after `kill -9`: a shell waits on a pipe from
 * here and signals the child when the pipe closes. Both get their own session, so that Ctrl-C reaches
 * only this process, which then stops things in order.
 */
export async function launch(command: string, args: string[], options: LaunchOptions): Promise<Launched> {
  const { orphanSignal = 'SIGKILL', ...spawnOptions } = options;
  const child = spawn(command, args, { ...spawnOptions, detached: true });
  const { pid } = child;
  if (pid === undefined) throw (await once(child, 'error'))[0];
  const script = `read _; kill -s ${orphanSignal.slice('SIG'.length)} ${pid}`;
  const guard = spawn('/bin/sh', ['-c', script], { detached: true, stdio: ['pipe', 'ignore', 'ignore'] });
  const exited = new Promise<number | NodeJS.Signals>((resolve) => {
    child.once('exit', (code, signal) => {
      guard.kill('SIGKILL');
      guard.stdin.destroy();
      resolve(signal ?? code ?? 1);
    });
  });
  return { child, pid, exited };
}

export interface RunOptions extends LaunchOptions {
  onOutput?: (text: string) => void;
}

/** Runs a tool to its end. */
export async function run(
  command: string,
  args: string[],
  { signal, onOutput, ...options }: RunOptions = {},
): Promise<{ ok: boolean; output: string }> {
  signal?.throwIfAborted();
  const { child, exited } = await launch(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const abort = (): boolean => child.kill();
  signal?.addEventListener('abort', abort);
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding('utf8').on('data', (text: string) => {
      output += text;
      onOutput?.(text);
    });
  }
  await once(child, 'close');
  signal?.removeEventListener('abort', abort);
  signal?.throwIfAborted();
  return { ok: (await exited) === 0, output };
}

export function lastLines(output: string, count = 8): string {
  const lines = output.split('\n').filter((line) => line.trim() && !/^\s+(at |\.\.\. )/.test(line));
  return lines.slice(-count).join('\n');
}
