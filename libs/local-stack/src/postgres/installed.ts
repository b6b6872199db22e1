import { spawnSync } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { delimiter, dirname, isAbsolute, join } from 'node:path';
import { canReach, type Account } from './account.js';

/** The version of the data that the local stack keeps. No other opens it. */
const MAJOR = 18;
const DEBIANS_FOLDER = `/usr/lib/postgresql/${MAJOR}/bin`;

function serverFolderIn(folder: string, account: Account): string | undefined {
  if (!isAbsolute(folder) || !existsSync(join(folder, 'postgres'))) return undefined;
  const server = realpathSync(join(folder, 'postgres'));
  if (!canReach(account, join(dirname(server), 'initdb'))) return undefined;
  const { stdout } = spawnSync(server, ['--version'], { ...account, cwd: '/', encoding: 'utf8' });
  return stdout?.includes(`(PostgreSQL) ${MAJOR}.`) ? dirname(server) : undefined;
}

/** The `bin` folder of a Postgres of the right version that this machine has, and that the account can run. */
export function machinesPostgres(account: Account): string | undefined {
  return [...(process.env.PATH ?? '').split(delimiter), DEBIANS_FOLDER]
    .values()
    .map((folder) => serverFolderIn(folder, account))
    .find(Boolean);
}
