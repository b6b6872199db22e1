import { spawnSync } from 'node:child_process';

await import('./build.mjs');
const jest = [
  '--experimental-vm-modules',
  '--disable-warning=ExperimentalWarning',
  'node_modules/jest/bin/jest.js',
];
process.exit(
  spawnSync(process.execPath, [...jest, ...process.argv.slice(2)], { stdio: 'inherit' }).status ?? 1,
);
