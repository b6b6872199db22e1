import { appendFile, writeFile } from 'node:fs/promises';
import { loadavg } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ServiceProcess } from '../support/service-process.js';
import type { Rig } from './rig/rig.js';
import { backlog } from './verdict/backlog.js';
import type { Workload } from './workload/workload.js';

const PULSE_MS = 20_000;
const SLOW_STATEMENTS = `
  SELECT format('%s s, %s: %s', round(extract(epoch FROM now() - query_start)), coalesce(wait_event, 'running'),
    left(regexp_replace(query, '\\s+', ' ', 'g'), 200)) AS line
  FROM pg_stat_activity
  WHERE state = 'active' AND backend_type = 'client backend' AND query_start < now() - interval '3 s'`;

/** Says how far a run has got, and keeps in its folder what is needed to explain a failure. */
export class Recorder {
  private readonly savedLengths = new Map<ServiceProcess, number>();

  constructor(
    private readonly rig: Rig,
    private readonly workload: Workload,
    private readonly log: (line: string) => void,
  ) {}

  async watch(signal: AbortSignal): Promise<void> {
    while (await sleep(PULSE_MS, true, { signal }).catch(() => false)) {
      void this.pulse();
      await this.saveLogs();
      await this.rig.xandrWrites();
    }
  }

  async saveAll(): Promise<void> {
    await this.saveLogs();
    const calls = await this.rig.stack.sandbox.calls();
    await writeFile(
      join(this.rig.dir, 'xandr-calls.jsonl'),
      calls.map((call) => `${JSON.stringify(call)}\n`),
    );
  }

  private async saveLogs(): Promise<void> {
    for (const [index, replica] of this.rig.processes.entries()) {
      const [text, from] = [replica.logs(), this.savedLengths.get(replica)];
      this.savedLengths.set(replica, text.length);
      await appendFile(join(this.rig.dir, `${replica.services[0]}-${index}.log`), text.slice(from));
    }
  }

  private async pulse(): Promise<void> {
    const { rig, workload, log } = this;
    const heapMb = Math.round(process.memoryUsage().heapUsed / 2 ** 20);
    log(`sent ${workload.eventCount} events; load ${loadavg()[0]}; own heap ${heapMb} MB`);
    const slow = rig.postgres.query<{ line: string }>(rig.postgres.url, SLOW_STATEMENTS);
    for (const { line } of await slow.catch(() => [])) log(`slow statement, ${line}`);
    log(`backlog: ${(await backlog(rig)).join('; ') || 'none'}`);
  }
}
