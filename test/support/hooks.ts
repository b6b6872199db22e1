import { afterAll, beforeAll } from '@jest/globals';
import { startStack, type Stack, type StackOptions } from './stack.js';
import { createWorkspace, type Workspace } from './workspace.js';

const START_LIMIT_MS = 240_000;

/** Read by environment.mjs when a test fails. */
const shared = globalThis as { serviceLogs?: Set<() => string> };

/** The object is empty until the tests of the enclosing block begin. */
function forTheseTests<T extends Workspace>(start: () => Promise<T>): T {
  const handle = {} as T;
  beforeAll(async () => void Object.assign(handle, await start()), START_LIMIT_MS);
  afterAll(() => handle.stop?.());
  return handle;
}

export function useWorkspace(): Workspace {
  return forTheseTests(createWorkspace);
}

/** Pass a function for options that an earlier `beforeAll` works out. */
export function useStack(options?: StackOptions | (() => StackOptions | Promise<StackOptions>)): Stack {
  const stack = forTheseTests(async () =>
    startStack(typeof options === 'function' ? await options() : options),
  );
  const logs = (): string => stack.logs?.() ?? '';
  beforeAll(() => void shared.serviceLogs?.add(logs));
  afterAll(() => void shared.serviceLogs?.delete(logs));
  return stack;
}
