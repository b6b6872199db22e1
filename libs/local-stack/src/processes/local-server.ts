import { EventEmitter } from 'node:events';
import { closeSync, existsSync, openSync, renameSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { lastLines, type Launched } from './launch.js';
import { livePid, writePidFile } from './pid-file.js';

const START_LIMIT_MS = 300_000;
const STOP_LIMIT_MS = 30_000;

export interface ServerRecipe {
  name: string;
  /** Holds its log and its pid file. */
  dir: string;
  readyLine: string;
  /** A failure to start that passes by itself. */
  retryOn?: RegExp;
  stopSignal: NodeJS.Signals;
  /** Called when no earlier process runs on the directory. */
  launch(logFd: number, signal?: AbortSignal): Promise<Launched>;
  cleanUp?(): Promise<void>;
}

/** A server that can be stopped, killed and started again on the same ports and data. */
export class LocalServer extends EventEmitter<{ crash: [Error] }> {
  readonly logFile: string;
  private readonly pidFile: string;
  private running?: Launched;

  constructor(private readonly recipe: ServerRecipe) {
    super();
    this.logFile = join(recipe.dir, 'server.log');
    this.pidFile = join(recipe.dir, 'server.pid');
  }

  get pid(): number | undefined {
    return this.running?.pid;
  }

  /** Resolves when it takes connections. Does nothing if it runs already. */
  async start(signal?: AbortSignal): Promise<void> {
    if (this.running) return;
    await this.endProcess(this.recipe.stopSignal);
    try {
      const launched = await this.launchUntilReady(signal);
      void launched.exited.then(async (status) => {
        if (this.running !== launched) return;
        this.running = undefined;
        this.emit('crash', await this.failure(`stopped by itself (${status})`));
      });
    } catch (error) {
      await this.kill();
      throw error;
    }
  }

  stop(): Promise<void> {
    return this.end(this.recipe.stopSignal);
  }

  /** As `kill -9`. */
  kill(): Promise<void> {
    return this.end('SIGKILL');
  }

  private async launchUntilReady(signal?: AbortSignal): Promise<Launched> {
    const deadline = Date.now() + START_LIMIT_MS;
    let launched = await this.launch(signal);
    for (;;) {
      const alive = livePid(this.pidFile);
      const log = await readFile(this.logFile, 'utf8');
      if (log.includes(this.recipe.readyLine)) return launched;
      if (Date.now() > deadline) throw await this.failure('did not start in time');
      if (!alive && !this.recipe.retryOn?.test(log)) throw await this.failure('could not start');
      await sleep(alive ? 50 : 500, undefined, { signal });
      if (!alive) launched = await this.launch(signal);
    }
  }

  private async launch(signal?: AbortSignal): Promise<Launched> {
    if (existsSync(this.logFile)) renameSync(this.logFile, `${this.logFile}.previous`);
    const logFd = openSync(this.logFile, 'w');
    this.running = await this.recipe.launch(logFd, signal).finally(() => closeSync(logFd));
    writePidFile(this.pidFile, this.running.pid);
    return this.running;
  }

  private async end(signal: NodeJS.Signals): Promise<void> {
    const { running } = this;
    this.running = undefined;
    await this.endProcess(signal);
    await running?.exited;
    await this.recipe.cleanUp?.();
  }

  /** Goes by the pid file, so it also ends what a killed owner of the directory left running. */
  private async endProcess(signal: NodeJS.Signals): Promise<void> {
    const deadline = Date.now() + STOP_LIMIT_MS;
    this.send(signal);
    this.send('SIGCONT');
    while (livePid(this.pidFile)) {
      if (Date.now() > deadline) this.send('SIGKILL');
      await sleep(25);
    }
  }

  private send(signal: NodeJS.Signals): void {
    const pid = livePid(this.pidFile);
    try {
      if (pid) process.kill(pid, signal);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
    }
  }

  private async failure(what: string): Promise<Error> {
    const log = await readFile(this.logFile, 'utf8').catch(() => '');
    return new Error(`${this.recipe.name} ${what}. Its log, ${this.logFile}, ends:\n${lastLines(log)}`);
  }
}
