import { existsSync } from 'node:fs';
import { cp, mkdir, mkdtemp, rm, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { eventually, HOST_PATH, ROOT, runCli, startCli } from '../support/index.js';
import { isRunning } from './process-tree.js';

// The real launcher and build, around a CLI of one line. Its npm only records the call and links the modules.
let dir, env;
const program = (text) => writeFile(join(dir, 'apps/cli/src/main.ts'), text);
const onHostNode = () => ({ command: ['node', join(dir, 'bin/flightline')], env });

beforeAll(async () => {
  dir = await mkdtemp(join(tmpdir(), 'flightline checkout '));
  for (const name of ['bin', 'scripts', '.swcrc', 'nx.json', 'package.json', 'package-lock.json']) {
    await cp(join(ROOT, name), join(dir, name), { recursive: true });
  }
  for (const folder of ['apps/cli/src', 'tools']) await mkdir(join(dir, folder), { recursive: true });
  const npm = '#!/bin/sh\necho "npm $1"\nln -s "$MODULES" node_modules\n';
  await writeFile(join(dir, 'tools/npm'), npm, { mode: 0o755 });
  env = { PATH: `${join(dir, 'tools')}:${HOST_PATH}`, MODULES: join(ROOT, 'node_modules') };
});
afterAll(() => rm(dir, { recursive: true, force: true }));

test("a fresh checkout installs, builds and runs on Node 24, whatever the host's", async () => {
  await program(
    'const major: number = parseInt(process.versions.node); console.log(major >= 24, process.argv.slice(2))',
  );
  expect(await runCli(['a b', '*'], { command: [join(dir, 'bin/flightline')], env })).toEqual({
    code: 0,
    stdout: "true [ 'a b', '*' ]\n",
    stderr: 'Installing dependencies (npm ci)\nnpm ci\n',
  });
});

test('a changed source is built again, with no second install, and its exit code comes through', async () => {
  await writeFile(join(dir, 'apps/cli/src/gone.ts'), '');
  await program('process.exitCode = 3');
  expect(await runCli([], onHostNode())).toEqual({ code: 3, stdout: '', stderr: '' });
});

test('a deleted source leaves the build, also when the launcher is reached through a link', async () => {
  await rm(join(dir, 'apps/cli/src/gone.ts'));
  await symlink(join(dir, 'bin/flightline'), join(dir, 'tools/flightline'));
  expect(existsSync(join(dir, 'dist/apps/cli/src/gone.js'))).toBe(true);
  expect(await runCli([], { command: [join(dir, 'tools/flightline')], env })).toMatchObject({ code: 3 });
  expect(existsSync(join(dir, 'dist/apps/cli/src/gone.js'))).toBe(false);
});

test.each(['SIGTERM', 'SIGKILL'])("%s to the host's Node ends the program too", async (signal) => {
  await program('console.log(String(process.pid)); setTimeout(() => {}, 100_000)');
  const run = await startCli([], onHostNode());
  const pid = await eventually(() => Number(run.output.stdout) || false);
  run.child.kill(signal);
  await eventually(() => expect(isRunning(pid)).toBe(false));
});
