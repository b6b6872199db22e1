import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { lastLines, run } from '../processes/launch.js';

const GOAL = 'org.apache.maven.plugins:maven-dependency-plugin:3.11.0:copy-dependencies';
const PROGRESS_EVERY_MS = 3000;

export interface FetchOptions {
  env?: NodeJS.ProcessEnv;
  signal?: AbortSignal;
  onProgress?: (line: string) => void;
}

/** The folder, in the user's cache, with the runtime dependencies of a pom. They are fetched once. */
export async function mavenArtifacts(name: string, pom: URL, options: FetchOptions = {}): Promise<string> {
  const { env = process.env } = options;
  const text = await readFile(pom);
  const cache = join(env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'flightline');
  const digest = createHash('sha256').update(text).digest('hex').slice(0, 12);
  const folder = join(cache, `${name.toLowerCase().replaceAll(' ', '-')}-${digest}`);
  if (existsSync(folder)) return folder;

  const draft = await draftBeside(folder, cache);
  try {
    await writeFile(join(draft, 'pom.xml'), text);
    await runMaven(name, draft, folder, options);
    await rename(join(draft, 'lib'), folder).catch((error: unknown) => {
      // Another stack may have fetched them meanwhile.
      if (!existsSync(folder)) throw error;
    });
    return folder;
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}

async function draftBeside(folder: string, cache: string): Promise<string> {
  try {
    await mkdir(cache, { recursive: true });
    return await mkdtemp(`${folder}.draft-`);
  } catch (cause) {
    throw new Error(`Cannot write to ${cache}: set XDG_CACHE_HOME to a folder of your own.`, { cause });
  }
}

async function runMaven(name: string, cwd: string, folder: string, options: FetchOptions): Promise<void> {
  const { env, signal, onProgress } = options;
  const started = Date.now();
  let downloads = 0;
  const onOutput = (text: string): void => void (downloads += text.split('Downloaded from').length - 1);
  onProgress?.(`Fetching ${name} through Maven, once, into ${folder}`);
  const ticker = setInterval(() => {
    const seconds = Math.round((Date.now() - started) / 1000);
    onProgress?.(`  ${seconds} s: ${downloads > 0 ? `${downloads} files downloaded` : 'Maven is at work'}`);
  }, PROGRESS_EVERY_MS);
  const args = [
    '--batch-mode',
    '--strict-checksums',
    GOAL,
    '-DincludeScope=runtime',
    '-DoutputDirectory=lib',
  ];
  try {
    const { ok, output } = await run('mvn', args, { cwd, env, signal, onOutput });
    if (ok) return;
    const reason = /^\[ERROR\] (.+)/m.exec(output)?.[1] ?? lastLines(output);
    throw new Error(`Maven could not fetch ${name}: check the network and ~/.m2/settings.xml.\n${reason}`);
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== 'ENOENT') throw cause;
    const cure = 'install it (apt install maven, brew install maven) and run this again';
    throw new Error(`${name} is fetched once through Maven, and mvn was not found: ${cure}.`, { cause });
  } finally {
    clearInterval(ticker);
  }
}
