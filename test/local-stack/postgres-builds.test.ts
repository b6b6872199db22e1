import { chmod, mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { afterEach, beforeEach, expect, test } from '@jest/globals';
import pg from 'pg';
import { startPostgres } from '#local-stack';

const fullPath = process.env.PATH;
const pathWithoutPostgres = fullPath
  .split(delimiter)
  .filter((folder) => !existsSync(join(folder, 'postgres')))
  .join(delimiter);
let dir;

beforeEach(async () => {
  dir = await mkdtemp(join(tmpdir(), 'flightline-builds-'));
  await chmod(dir, 0o755);
});
afterEach(async () => {
  process.env.PATH = fullPath;
  await rm(dir, { recursive: true, force: true });
});

async function queryWith(path, text) {
  process.env.PATH = path;
  const postgres = await startPostgres({ dir: join(dir, 'postgres') });
  const client = new pg.Client(postgres.url);
  await client.connect();
  const { rows } = await client.query(text).finally(() => client.end().then(() => postgres.stop()));
  return rows;
}

/** A Postgres that states a version and can do nothing else. Resolves to a PATH that begins with it. */
async function pathWithImpostor(version) {
  const server = join(dir, 'bin', 'postgres');
  await mkdir(dirname(server));
  await writeFile(server, `#!/bin/sh\necho 'postgres (PostgreSQL) ${version}'\n`, { mode: 0o755 });
  await writeFile(join(dir, 'bin', 'initdb'), '#!/bin/sh\necho the impostor ran; exit 1\n', { mode: 0o755 });
  return dirname(server) + delimiter + pathWithoutPostgres;
}

test("the machine's Postgres 18 is preferred to the npm package", async () => {
  await expect(queryWith(await pathWithImpostor('18.1'), 'SELECT')).rejects.toThrow('the impostor ran');
});

test("another version is passed over, and the package's data opens with whatever this machine has", async () => {
  await queryWith(await pathWithImpostor('17.5'), "CREATE TABLE kept AS SELECT 'Zoë' AS name");
  expect(await queryWith(fullPath, 'TABLE kept')).toEqual([{ name: 'Zoë' }]);
});
