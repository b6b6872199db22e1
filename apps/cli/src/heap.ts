/**
 * On a large host V8 lets garbage pile up to several hundred megabytes before it collects, and under a small
 * limit it marks the whole heap every second. These hold a busy service between the two.
 */
const HEAP_FLAGS = ['--max-semi-space-size=32', '--initial-old-space-size=110', '--heap-growing-percent=75'];
/** Or each 64 MB of passing buffers starts a full collection. Another V8 might refuse to start with it. */
const V8_13_FLAGS = ['--external-memory-accounted-in-global-limit'];
const RUNS_SERVICES = new Set(['serve', 'up', 'demo']);

/** V8 reads these flags only as it starts, so the process starts over under its own id. An operator's own size wins. */
export function restartWithSmallHeap(): void {
  const givenFlags = [...process.execArgv, process.env.NODE_OPTIONS].join();
  if (!RUNS_SERVICES.has(process.argv[2] ?? '') || /max.semi.space.size/.test(givenFlags)) return;
  const { execPath, execArgv, argv, env, versions } = process;
  const flags = versions.v8.startsWith('13.') ? [...HEAP_FLAGS, ...V8_13_FLAGS] : HEAP_FLAGS;
  process.execve?.(execPath, [execPath, ...execArgv, ...flags, ...argv.slice(1)], env);
}
