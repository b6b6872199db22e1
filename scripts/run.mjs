// `node scripts/run.mjs test/bench/main.js ARGS` builds what is stale and runs that file from dist/.
import { launch } from './launch.mjs';

const [file, ...args] = process.argv.slice(2);
await launch(`dist/${file.replace(/\.ts$/, '.js')}`, args);
