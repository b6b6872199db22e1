import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort, LOOPBACK, startKafka, startPostgres, type LocalServer } from '#local-stack';
import { ServiceProcess } from '../../support/service-process.js';
import { startStack, type Stack } from '../../support/stack.js';
import { KafkaTap } from './kafka-tap.js';

export const FAILOVER_MS = 4000;
export const XANDR_TIMEOUT_MS = 4000;
const UPLOAD_INTERVAL_MS = 400;
const SEGMENT_WARMUP_MS = 500;

const SETTINGS = {
  FLIGHTLINE_FAILOVER_TIMEOUT: `${FAILOVER_MS}ms`,
  FLIGHTLINE_XANDR_TIMEOUT: `${XANDR_TIMEOUT_MS}ms`,
  FLIGHTLINE_LOST_WRITE_WAIT: `${XANDR_TIMEOUT_MS + 1000}ms`,
  FLIGHTLINE_UPLOAD_INTERVAL: `${UPLOAD_INTERVAL_MS}ms`,
  FLIGHTLINE_SEGMENT_WARMUP: `${SEGMENT_WARMUP_MS}ms`,
  FLIGHTLINE_JOB_POLL_INTERVAL: '300ms',
  FLIGHTLINE_QUOTA_PAUSE: '2s',
  FLIGHTLINE_DRIFT_INTERVAL: '30s',
};

/** Two replicas of each service, on a Kafka and a Postgres that nothing else uses. */
export class Rig {
  /** Broken promises that were seen while the faults ran. */
  readonly problems: string[] = [];
  private readonly extras: ServiceProcess[] = [];

  private constructor(
    readonly stack: Stack,
    readonly kafka: LocalServer,
    readonly postgres: LocalServer,
    readonly tap: KafkaTap,
  ) {}

  static async start(cleanUp: AsyncDisposableStack): Promise<Rig> {
    const dir = await mkdtemp(join(tmpdir(), 'flightline-faults-'));
    cleanUp.defer(() => rm(dir, { recursive: true, force: true }));
    const [port, tapPort] = [await freePort(), await freePort()];
    const brokers = `${LOOPBACK}:${tapPort}`;
    const tap = new KafkaTap(port);
    await tap.listen(tapPort);
    cleanUp.defer(() => tap.close());
    const postgres = await startPostgres({ dir: join(dir, 'postgres') });
    cleanUp.defer(() => postgres.stop());
    const properties = (): Record<string, string> => ({ 'advertised.listeners': `PLAINTEXT://${brokers}` });
    const kafka = await startKafka({ dir: join(dir, 'kafka'), port, properties });
    cleanUp.defer(() => kafka.kill());

    const stack = await startStack({
      replicas: 2,
      infrastructure: { brokers, databaseUrl: postgres.url },
      env: SETTINGS,
      // Jobs take longer than the gap between uploads, so they overtake each other all the time.
      sandbox: {
        uploadIntervalMs: UPLOAD_INTERVAL_MS,
        segmentWarmupMs: SEGMENT_WARMUP_MS,
        jobTimeMs: [100, 2000],
        latencyMs: 5,
      },
    });
    const rig = new Rig(stack, kafka, postgres, tap);
    cleanUp.defer(() => rig.stop());
    return rig;
  }

  replicas(service: string): ServiceProcess[] {
    return this.stack.processes(service);
  }

  /** The replica that last said it leads; the first one, for a service without a leader. */
  leader(service: string): ServiceProcess {
    const ledAt = (replica: ServiceProcess): string =>
      [...replica.logs().matchAll(/"time":"([^"]+)".*now leads/g)].at(-1)?.[1] ?? '';
    return this.replicas(service).toSorted((a, b) => ledAt(b).localeCompare(ledAt(a)))[0]!;
  }

  async extraReplica(service: string): Promise<ServiceProcess> {
    const extra = new ServiceProcess([service], await freePort(), this.stack.env);
    this.extras.push(extra);
    return extra;
  }

  /** Starts it as an orchestrator would: again and again, while something that it needs is down. */
  async revive(replica: ServiceProcess, triesLeft = 30): Promise<void> {
    await replica.start().catch((error: unknown) => {
      if (triesLeft === 0 || replica.pid) throw error;
      return this.revive(replica, triesLeft - 1);
    });
  }

  /** No outage may end a running process. Call it while no fault has one of this service down. */
  async requireAlive(service: string): Promise<void> {
    for (const replica of this.replicas(service).filter(({ pid }) => !pid)) {
      this.problems.push(`${service} exited by itself: ${replica.logs().slice(-1500)}`);
      await this.revive(replica);
    }
  }

  async saveLogs(): Promise<string> {
    const dir = await mkdtemp(join(tmpdir(), 'flightline-fault-logs-'));
    for (const [index, replica] of [...this.stack.processes(), ...this.extras].entries()) {
      await writeFile(join(dir, `${replica.services[0]}-${index}.log`), replica.logs());
    }
    const calls = await this.stack.sandbox.calls();
    await writeFile(
      join(dir, 'xandr-calls.jsonl'),
      calls.map((call) => `${JSON.stringify(call)}\n`),
    );
    return dir;
  }

  private async stop(): Promise<void> {
    await Promise.all(this.extras.map((extra) => extra.kill()));
    // Its tidying of topics and database may meet a server that a fault has down; their folder goes anyway.
    await this.stack.stop().catch(() => undefined);
  }
}
