// Transpiles apps, libs and the test tooling into dist/. Types are checked by `npm run typecheck`.
import { copyFile, mkdir, readdir, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');

async function filesUnder(folder) {
  const entries = await readdir(folder, { recursive: true, withFileTypes: true }).catch(() => []);
  return entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
}

async function buildFile(source, target) {
  const built = await stat(target).catch(() => undefined);
  if (built && built.mtimeMs > (await stat(source)).ctimeMs) return;
  await mkdir(dirname(target), { recursive: true });
  // Renamed into place, so that a running process never loads half a file.
  const draft = `${target}.${process.pid}.draft`;
  if (source.endsWith('.ts')) {
    const { transformFile } = await import('@swc/core');
    await writeFile(draft, (await transformFile(source, { cwd: root })).code);
  } else {
    await copyFile(source, draft);
  }
  await rename(draft, target);
}

const sources = (await Promise.all(['apps', 'libs', 'test'].map((name) => filesUnder(join(root, name)))))
  .flat()
  .filter((file) => !/(\.test\.ts|\.d\.ts|project\.json)$|(^|\/)fixtures\//.test(relative(root, file)));
const targets = new Map(
  sources.map((file) => [join(dist, relative(root, file)).replace(/\.ts$/, '.js'), file]),
);

await Promise.all([...targets].map(([target, source]) => buildFile(source, target)));
const leftovers = (await filesUnder(dist)).filter((file) => !targets.has(file) && !file.endsWith('.draft'));
await Promise.all(leftovers.map((file) => rm(file, { force: true })));
