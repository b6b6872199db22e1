import { once } from 'node:events';

/** What a long-running command has started, and whether it has been told to stop. */
export interface Lifetime {
  signal: AbortSignal;
  /** Registers a clean-up. They run in reverse order, each even if an earlier one fails. */
  defer(cleanUp: () => Promise<unknown>): void;
  untilStopped(): Promise<void>;
}

/**
 * Runs `work`, then its clean-ups, whether it ends, fails or gets a signal. A repeated signal is ignored,
 * because npm passes on the Ctrl-C that the terminal has already delivered.
 */
export async function withLifetime(work: (lifetime: Lifetime) => Promise<void>): Promise<void> {
  const controller = new AbortController();
  const { signal } = controller;
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => controller.abort());
  const cleanUps = new AsyncDisposableStack();
  try {
    await work({
      signal,
      defer: (cleanUp) => cleanUps.defer(async () => void (await cleanUp())),
      untilStopped: async () => void (signal.aborted || (await once(signal, 'abort'))),
    });
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    await cleanUps.disposeAsync();
    // A library's stray timer or socket must not keep a stopped command alive.
    setTimeout(() => process.exit(), 500).unref();
  }
}
