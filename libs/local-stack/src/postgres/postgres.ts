import { existsSync } from 'node:fs';
import { chown, mkdir, open, rename, rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { assertPortFree, freePort, LOOPBACK } from '../ports.js';
import { savedSecret } from '../private-files.js';
import { lastLines, launch, run, type Launched } from '../processes/launch.js';
import { LocalServer } from '../processes/local-server.js';
import { accountFor, canReach, type Account } from './account.js';
import { removeCopiedBinaries, usableBinaries } from './binaries.js';

export interface PostgresOptions {
  /** Created if missing. What an earlier run left in it is kept. */
  dir: string;
  port?: number;
  /** As in postgresql.conf. */
  settings?: Record<string, string | number>;
  signal?: AbortSignal;
}

export type LocalPostgres = LocalServer & { url: string; port: number };

const USER = 'flightline';
const DEFAULT_SETTINGS = {
  listen_addresses: LOOPBACK,
  unix_socket_directories: '',
  max_connections: 200,
  shared_buffers: '256MB',
  max_wal_size: '4GB',
  // A failed statement may hold user IDs.
  log_min_error_statement: 'panic',
  log_error_verbosity: 'terse',
};

interface Site {
  dir: string;
  /** `dir`, as the Postgres account has to spell it. */
  path: string;
  dirFd: number;
  bin: string;
  spawn: Account & { cwd: string; env: NodeJS.ProcessEnv };
}

export async function startPostgres(options: PostgresOptions): Promise<LocalPostgres> {
  const dir = resolve(options.dir);
  const port = options.port ?? (await freePort());
  await mkdir(dir, { recursive: true });
  const password = await savedSecret(join(dir, 'password'));
  const settings = { ...DEFAULT_SETTINGS, ...options.settings, port };
  const server = new LocalServer({
    name: 'Postgres',
    dir,
    readyLine: 'database system is ready to accept connections',
    // After kill -9, the backends of the last server take a moment to notice.
    retryOn: /pre-existing shared memory block/,
    stopSignal: 'SIGINT',
    cleanUp: () => removeCopiedBinaries(dir),
    async launch(logFd, signal) {
      await assertPortFree(port, 'stop what listens there, so that Postgres can');
      const handle = await open(dir);
      try {
        const site = await prepareSite(dir, handle.fd);
        if (!existsSync(join(dir, 'data'))) await initialise(site, signal);
        return await launchPostgres(site, settings, logFd);
      } finally {
        await handle.close();
      }
    },
  });
  await server.start(options.signal);
  return Object.assign(server, { url: `postgres://${USER}:${password}@${LOOPBACK}:${port}/postgres`, port });
}

async function prepareSite(dir: string, dirFd: number): Promise<Site> {
  const account = accountFor(dir);
  if (account.uid !== undefined && account.gid !== undefined) {
    for (const path of [dir, join(dir, 'password')]) await chown(path, account.uid, account.gid);
  }
  const reachable = canReach(account, dir);
  if (!reachable && process.platform !== 'linux') {
    throw new Error(`Postgres does not run as root and cannot reach ${dir}: run this as an ordinary user.`);
  }
  // An inherited descriptor leads into the folder without passing through its private parents.
  const path = reachable ? dir : '/proc/self/fd/3';
  const spawn = { ...account, cwd: '/', env: { PATH: process.env.PATH, LC_ALL: 'C', TZ: 'UTC' } };
  return { dir, path, dirFd, spawn, bin: await usableBinaries(account, dir) };
}

/** Under another name first, so that a crash never leaves half a cluster. */
async function initialise({ dir, path, dirFd, bin, spawn }: Site, signal?: AbortSignal): Promise<void> {
  await rm(join(dir, 'draft'), { recursive: true, force: true, maxRetries: 5 });
  const args = [
    `--pgdata=${path}/draft`,
    `--username=${USER}`,
    `--pwfile=${path}/password`,
    '--auth=scram-sha-256',
    '--encoding=UTF8',
    '--locale=C',
  ];
  const stdio = ['ignore', 'pipe', 'pipe', dirFd] as const;
  const { ok, output } = await run(join(bin, 'initdb'), args, { ...spawn, stdio: [...stdio], signal });
  if (!ok) throw new Error(`Postgres could not create its data in ${dir}:\n${lastLines(output)}`);
  await rename(join(dir, 'draft'), join(dir, 'data'));
}

async function launchPostgres(site: Site, settings: object, logFd: number): Promise<Launched> {
  // The last server has ended, but Postgres would take any process that now has its id for it.
  await rm(join(site.dir, 'data', 'postmaster.pid'), { force: true });
  const flags = Object.entries(settings).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
  return launch(join(site.bin, 'postgres'), ['-D', `${site.path}/data`, ...flags], {
    ...site.spawn,
    stdio: ['ignore', logFd, logFd, site.dirFd],
    orphanSignal: 'SIGINT',
  });
}
