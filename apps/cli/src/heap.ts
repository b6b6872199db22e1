/**
 * On a large host V8 lets garbage pile up to several hundred megabytes before it collects. These keep a
 * busy service near what it really holds.
 */
const HEAP_FLAGS = ['--max-semi-space-size=32', '--heap-growing-percent=75'];
const RUNS_SERVICES = new Set(['serve', 'up', 'demo']);

/** V8 reads these flags only as it starts, so the process starts over under its own id. An operator's own size wins. */
export function restartWithSmallHeap(): void {
  const givenFlags = [...process.execArgv, process.env.NODE_OPTIONS].join();
  if (!RUNS_SERVICES.has(process.argv[2] ?? '') || /max.semi.space.size/.test(givenFlags)) return;
  const { execPath, execArgv, argv, env } = process;
  process.execve?.(execPath, [execPath, ...execArgv, ...HEAP_FLAGS, ...argv.slice(1)], env);
}
