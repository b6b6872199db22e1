import { launch } from './launch.mjs';

const nodeFlags = ['--experimental-vm-modules', '--disable-warning=ExperimentalWarning'];
await launch('node_modules/jest/bin/jest.js', process.argv.slice(2), nodeFlags);
