/**
 * On a large host V8 lets garbage pile up to several hundred megabytes before it collects. These keep a
 * busy service near what it really holds.
 */
const HEAP_FLAGS = [
  '--max-semi-space-size=32',
  '--heap-growing-percent=75',
  // A service holds about 45 MB, so growth alone would have the whole heap marked several times a second.
  '--initial-old-space-size=112',
  // A batch outlives one collection, from which V8 would conclude that its like belong in the old space.
  '--no-allocation-site-pretenuring',
  // Helper threads shorten a pause of milliseconds, and take their CPU time from Postgres and Kafka clients.
  '--no-parallel-scavenge',
];
const RUNS_SERVICES = new Set(['serve', 'up', 'demo']);

/** V8 reads these flags only as it starts, so the process starts over under its own id. An operator's own size wins. */
export function restartWithSmallHeap(): void {
  const givenFlags = [...process.execArgv, process.env.NODE_OPTIONS].join();
  if (!RUNS_SERVICES.has(process.argv[2] ?? '') || /max.semi.space.size/.test(givenFlags)) return;
  const { execPath, execArgv, argv, env } = process;
  process.execve?.(execPath, [execPath, ...execArgv, ...HEAP_FLAGS, ...argv.slice(1)], env);
}
