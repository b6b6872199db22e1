import { build } from './transpile.mjs';

await build();
