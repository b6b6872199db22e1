import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { constants } from 'node:os';
import { delimiter, dirname } from 'node:path';

function pinnedNode() {
  const { platform, arch } = process;
  const name = platform === 'darwin' ? `node-bin-darwin-${arch}` : `node-${platform}-${arch}`;
  try {
    const node = createRequire(import.meta.url).resolve(`${name}/bin/node`);
    if (spawnSync(node, ['--version']).status === 0) return node;
  } catch {
    // Not installed, which is reported below.
  }
  throw new Error(`Node 24 is needed and the bundled one does not run on this system: install Node 24.`);
}

export function suitableNode(oldest) {
  return parseInt(process.versions.node) >= oldest ? process.execPath : pinnedNode();
}

/** Goes on as another Node process, and ends as that one does. */
export async function handOver(node, args) {
  const env = { ...process.env, PATH: dirname(node) + delimiter + process.env.PATH };
  const child = spawn(node, args, { env, stdio: 'inherit' });
  // If this process is killed outright, the pipe closes and the shell passes the kill on.
  const guard = spawn('/bin/sh', ['-c', `read _; kill -s KILL ${child.pid}`], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => child.kill(signal));
  const [code, signal] = await once(child, 'exit');
  guard.kill('SIGKILL');
  await once(guard, 'exit');
  process.exit(code ?? 128 + constants.signals[signal]);
}
