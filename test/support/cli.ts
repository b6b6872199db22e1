import { once } from 'node:events';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { launch, type Launched } from '#local-stack';

export type Env = Record<string, string | undefined>;

/** The same from the source, which Jest runs, and from dist/, which the benchmarks run. */
export const ROOT = fileURLToPath(new URL('../..', import.meta.url)).replace(/(\/dist)?\/$/, '');
export const FLIGHTLINE = [process.execPath, join(ROOT, 'dist/apps/cli/src/main.js')];

export interface CliOptions {
  env?: Env;
  input?: string | Buffer;
  cwd?: string;
  /** What stands in front of the arguments, if not this checkout's CLI. */
  command?: string[];
  uid?: number;
  gid?: number;
}

export interface CliResult {
  /** The exit code, or the signal that ended it. */
  code: number | NodeJS.Signals;
  stdout: string;
  stderr: string;
}

export interface RunningCli extends Launched {
  /** Grows while the command runs. */
  output: { stdout: string; stderr: string };
  result: Promise<CliResult>;
}

/** Without the developer's own settings, so that no test can reach their seat or their running stack. */
function neutralEnv(): Env {
  const kept = Object.entries(process.env).filter(
    ([name]) => !/^(FLIGHTLINE_|XANDR_|KAFKA_|DATABASE_|SCHEMA_REGISTRY_|npm_)/.test(name),
  );
  const cache = join(ROOT, '.cache');
  return {
    ...Object.fromEntries(kept),
    XDG_STATE_HOME: join(cache, 'state'),
    NODE_COMPILE_CACHE: join(cache, 'compiled'),
  };
}

export async function startCli(args: string[], options: CliOptions = {}): Promise<RunningCli> {
  const { command = FLIGHTLINE, env, input, ...place } = options;
  const [program = '', ...leading] = command;
  const launched = await launch(program, [...leading, ...args], {
    ...place,
    env: { ...neutralEnv(), ...env },
  });
  const { child, exited } = launched;
  const output = { stdout: '', stderr: '' };
  child.stdout?.setEncoding('utf8').on('data', (text: string) => (output.stdout += text));
  child.stderr?.setEncoding('utf8').on('data', (text: string) => (output.stderr += text));
  // A command may end without reading its input.
  child.stdin?.on('error', () => undefined).end(input);
  const result = once(child, 'close').then(async () => ({ code: await exited, ...output }));
  return { ...launched, output, result };
}

export async function runCli(args: string[], options?: CliOptions): Promise<CliResult> {
  return (await startCli(args, options)).result;
}
