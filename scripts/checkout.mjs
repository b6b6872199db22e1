// Keeps a checkout installed and built. Runs on the host's Node, before any dependency exists.
import { accessSync, constants, existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));
export const SOURCE_FOLDERS = ['apps', 'libs', 'test'];
/** Its modification time is the moment at which the last whole build began. */
export const BUILD_STAMP = join(root, 'dist', '.built');

function changedSince(path, time) {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) return false;
  if (stats.ctimeMs >= time) return true;
  return stats.isDirectory() && readdirSync(path).some((name) => changedSince(`${path}/${name}`, time));
}

function isFresh() {
  const built = statSync(BUILD_STAMP, { throwIfNoEntry: false })?.mtimeMs;
  if (!built || !existsSync(join(root, 'node_modules'))) return false;
  return ![...SOURCE_FOLDERS, 'package-lock.json', '.swcrc'].some((name) => changedSince(root + name, built));
}

function isInstalled() {
  const packagesIn = (file) => JSON.parse(readFileSync(join(root, file), 'utf8')).packages;
  if (!existsSync(join(root, 'node_modules/.package-lock.json'))) return false;
  const installed = packagesIn('node_modules/.package-lock.json');
  return Object.entries(packagesIn('package-lock.json')).every(
    ([path, { version, optional }]) =>
      path === '' || installed[path]?.version === version || (optional && !installed[path]),
  );
}

function isWritable(path) {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

async function install() {
  const { spawnSync } = await import('node:child_process');
  console.error('Installing dependencies (npm ci)');
  const flags = ['--include=dev', '--include=optional', '--ignore-scripts', '--no-audit', '--no-fund'];
  // The host's Node is older than the dependencies ask for, but it is not the one that will run them.
  const { status } = spawnSync('npm', ['ci', ...flags, '--loglevel=error'], { cwd: root, stdio: [0, 2, 2] });
  if (status !== 0) throw new Error(`Could not install the dependencies: run npm ci in ${root} to see why.`);
}

export async function prepareCheckout() {
  const isCheckout = existsSync(join(root, 'nx.json'));
  if (!isCheckout || isFresh()) return;
  if (existsSync(BUILD_STAMP) && !isWritable(BUILD_STAMP)) return;
  if (!isWritable(root)) throw new Error(`${root} is not built yet: run npm ci there as its owner.`);
  if (!isInstalled()) await install();
  const { build } = await import('./transpile.mjs');
  await build();
}
