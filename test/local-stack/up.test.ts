import { mkdtemp, readFile, rm, stat } from 'node:fs/promises';
import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { SandboxClient } from '#apps/xandr-sandbox';
import { freePort } from '#local-stack';
import { expectConsoleAt } from '../console/served.js';
import { callApi, eventually, ROOT, runCli, startCli } from '../support/index.js';
import { isRunning, listeningAddresses, nameOf, treeOf } from './process-tree.js';

const LOOPBACK_IN_HEX = '0100007F';
const SLOW = 300_000;
const started = [];
let home, dataDir, options, stack;

async function startUp(dir = dataDir) {
  const run = await startCli(['up', '--port', '0', '--data-dir', dir], options);
  started.push(run);
  return run;
}

async function readyStack() {
  const run = await startUp();
  await eventually(() => run.output.stdout.includes('Flightline is ready') || !isRunning(run.pid), {
    timeoutMs: SLOW,
  });
  expect(run.output).toMatchObject({ stdout: expect.stringContaining('Flightline is ready') });
  return { ...run, sandbox: new SandboxClient(/sandbox is up at (\S+)/.exec(run.output.stderr)[1]) };
}

async function send(action, id) {
  const input = JSON.stringify({ action, audience: 'vip', ids: [{ type: 'xandr', id }] });
  expect(await runCli(['send', '-'], { ...options, input })).toMatchObject({ code: 0 });
}

const holds = (members) =>
  eventually(async () => expect(await stack.sandbox.members('vip')).toEqual(members));
const allEnded = (pids) => eventually(() => expect(pids.filter(isRunning).map(nameOf)).toEqual([]));

(process.platform === 'linux' ? describe : describe.skip)('flightline up', () => {
  beforeAll(async () => {
    // Private, like root's home, where Postgres' own account cannot pass.
    home = await mkdtemp(join(tmpdir(), 'flightline up '));
    dataDir = join(home, "Zoë's data, $HOME");
    options = {
      command: [join(ROOT, 'bin/flightline')],
      cwd: home,
      env: { XDG_STATE_HOME: join(home, 'state') },
    };
    stack = await readyStack();
  }, SLOW);

  afterAll(async () => {
    for (const run of started) run.child.kill();
    await Promise.all(started.map((run) => run.exited));
    await rm(home, { recursive: true, force: true });
  });

  test('other commands find it from any folder, and events reach the sandbox', async () => {
    await send('add', '9007199254740993');
    await send('add', '2');
    await holds(['xandr:2', 'xandr:9007199254740993']);
  });

  test('only the user can read its token', async () => {
    for (const file of [join(dataDir, 'connection.json'), join(home, 'state/flightline/connection.json')]) {
      expect((await stat(file)).mode & 0o777).toBe(0o600);
    }
    const { token } = JSON.parse(await readFile(join(dataDir, 'connection.json'), 'utf8'));
    expect(stack.output.stdout + stack.output.stderr).not.toContain(token);
  });

  test('it prints a link to its console, signed in', async () => {
    const [, url, token] = await eventually(
      () => /signed in.*: (\S+)\/#token=(\S+)/.exec(stack.output.stderr) ?? false,
    );
    await expectConsoleAt(url);
    expect((await callApi('GET', `${url}/v1/auth/caller`, undefined, { token })).body.scopes).toEqual([
      'admin',
    ]);
  });

  test('the services, the sandbox, Kafka and Postgres listen on loopback alone', () => {
    const addresses = listeningAddresses(treeOf(stack.pid));
    expect(addresses.length).toBeGreaterThanOrEqual(4);
    expect(new Set(addresses)).toEqual(new Set([LOOPBACK_IN_HEX]));
  });

  test('a Postgres that dies is started again', async () => {
    process.kill(
      treeOf(stack.pid).find((pid) => nameOf(pid) === 'postgres'),
      'SIGKILL',
    );
    await eventually(() => expect(stack.output.stderr).toContain('Postgres stopped by itself (SIGKILL)'));
    await eventually(async () => expect(await runCli(['status'], options)).toMatchObject({ code: 0 }));
  });

  test('a second stack is refused the same data directory', async () => {
    const { code, stderr } = await (await startUp()).result;
    expect(code).toBe(1);
    expect(stderr).toBe(
      `flightline: ${dataDir} is in use by process ${stack.pid}: stop it, or choose another with --data-dir.\n`,
    );
  });

  test(
    'a second stack starts beside it, and kill -9 of that one ends its Kafka and Postgres',
    async () => {
      const second = await startUp(join(home, 'second'));
      await eventually(() => expect(second.output.stderr).toMatch(/Kafka is up/), { timeoutMs: SLOW });
      await eventually(() => expect(second.output.stderr).toMatch(/Postgres is up/));
      const tree = treeOf(second.pid);
      expect(tree.map(nameOf)).toEqual(expect.arrayContaining(['java', 'postgres']));
      second.child.kill('SIGKILL');
      await allEnded(tree);
    },
    SLOW,
  );

  test('Ctrl-C during the first start leaves no process', async () => {
    const early = await startUp(join(home, 'interrupted'));
    await eventually(() => treeOf(early.pid).map(nameOf).includes('initdb'), { intervalMs: 10 });
    const tree = treeOf(early.pid);
    process.kill(-early.pid, 'SIGINT');
    expect((await early.result).code).toBe(0);
    await allEnded(tree);
  });

  test(
    'after kill -9 of every process, it keeps its data, its token and what it had just accepted',
    async () => {
      const token = async () => JSON.parse(await readFile(join(dataDir, 'connection.json'), 'utf8')).token;
      const before = await token();
      await send('add', '3');
      for (const pid of treeOf(stack.pid).reverse()) {
        try {
          process.kill(pid, 'SIGKILL');
        } catch {
          // It ended with its parent.
        }
      }
      await stack.exited;

      stack = await readyStack();
      expect(await token()).toBe(before);
      await send('remove', '2');
      await holds(['xandr:3', 'xandr:9007199254740993']);
      expect(await stack.sandbox.segments()).toHaveLength(1);
    },
    SLOW,
  );

  test('Ctrl-C stops everything before it returns, even when pressed twice', async () => {
    const servers = treeOf(stack.pid).filter((pid) => nameOf(pid) !== 'sh');
    process.kill(-stack.pid, 'SIGINT');
    await eventually(() => stack.output.stderr.includes('Stopping'), { intervalMs: 5 });
    stack.child.kill('SIGINT');
    expect((await stack.result).code).toBe(0);
    expect(servers.filter(isRunning)).toEqual([]);
    expect(existsSync(join(dataDir, 'connection.json'))).toBe(false);
  });

  test("data that was sent to the sandbox is never taken for another Xandr's", async () => {
    const env = { ...options.env, XANDR_API_URL: stack.sandbox.url };
    const { code, stderr } = await runCli(['up', '--port', '0', '--data-dir', dataDir], { ...options, env });
    expect(code).toBe(1);
    expect(stderr).toMatch(/holds what was sent to the built-in sandbox: choose another --data-dir/);
  });

  test("the sandbox's segments are never filled through a bucket", async () => {
    const env = {
      ...options.env,
      FLIGHTLINE_BSS_TRANSPORT: 's3',
      FLIGHTLINE_BSS_S3_ENDPOINT: `http://127.0.0.1:${await freePort()}`,
    };
    const { code, stderr } = await runCli(['up', '--port', '0', '--data-dir', dataDir], { ...options, env });
    expect([code, stderr]).toEqual([1, expect.stringContaining("the built-in sandbox's segment IDs")]);
  });
});
