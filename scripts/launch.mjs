import module from 'node:module';
import { pathToFileURL } from 'node:url';
import { prepareCheckout, root } from './checkout.mjs';

const OLDEST_NODE = 24;

/** Runs a file of the package on a Node that is new enough, after installing and building what is missing. */
export async function launch(file, args = process.argv.slice(2), nodeFlags = []) {
  try {
    await prepareCheckout();
    if (nodeFlags.length > 0 || parseInt(process.versions.node) < OLDEST_NODE) {
      const { handOver, suitableNode } = await import('./pinned-node.mjs');
      await handOver(suitableNode(OLDEST_NODE), [...nodeFlags, root + file, ...args]);
    }
  } catch (error) {
    console.error(`flightline: ${error.message}`);
    process.exit(1);
  }
  module.enableCompileCache();
  process.argv.splice(1, Infinity, root + file, ...args);
  await import(pathToFileURL(root + file).href);
}
