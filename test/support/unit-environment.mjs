// Jest's Node environment, with quick access to the language's built-ins.
import { runInContext } from 'node:vm';
import { TestEnvironment } from 'jest-environment-node';

/** Not `Date` and the timers, which Jest's fake timers replace on the global object. */
const BUILT_INS =
  `Array BigInt Boolean Buffer Error JSON Map Math Number Object Promise Reflect RegExp Set String
  Symbol Uint8Array WeakMap`.split(/\s+/);

export default class UnitEnvironment extends TestEnvironment {
  async setup() {
    await super.setup();
    // Jest's global object is a proxy, which each mention of a global passes through. A constant is found before it.
    runInContext(`const { ${BUILT_INS.join(', ')} } = globalThis;`, this.getVmContext());
  }
}
