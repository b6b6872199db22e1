import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { CallRecord } from '#apps/xandr-sandbox';
import { freePort } from '#local-stack';
import { ServiceProcess } from '../../support/service-process.js';
import { startStack, type Stack } from '../../support/stack.js';
import { buildRelease } from '../../upgrade/release.js';
import { KafkaCluster } from './kafka-cluster.js';
import { PostgresSite } from './postgres-site.js';
import { startXandrBucket, type XandrBucket } from './xandr-bucket.js';

export const FAILOVER_MS = 4000;
export const XANDR_TIMEOUT_MS = 4000;
const SEGMENT_WARMUP_MS = 500;

const uploadIntervalMs = (tempo: number): number => 400 * tempo;

function settingsAt(tempo: number): Record<string, string> {
  return {
    FLIGHTLINE_FAILOVER_TIMEOUT: `${FAILOVER_MS}ms`,
    FLIGHTLINE_XANDR_TIMEOUT: `${XANDR_TIMEOUT_MS}ms`,
    FLIGHTLINE_LOST_WRITE_WAIT: `${XANDR_TIMEOUT_MS + 1000}ms`,
    FLIGHTLINE_UPLOAD_INTERVAL: `${uploadIntervalMs(tempo)}ms`,
    FLIGHTLINE_SEGMENT_WARMUP: `${SEGMENT_WARMUP_MS}ms`,
    FLIGHTLINE_JOB_POLL_INTERVAL: `${300 * tempo}ms`,
    FLIGHTLINE_QUOTA_PAUSE: '2s',
    FLIGHTLINE_DRIFT_INTERVAL: `${30 * tempo}s`,
    FLIGHTLINE_SWEEP_INTERVAL: `${tempo}s`,
    FLIGHTLINE_SOURCE_WEBHOOKS: 'a made-up secret',
  };
}

/** The way that files take to Xandr. */
export type Route = 'api' | 's3';

export interface RigOptions {
  brokers: number;
  hasBucket: boolean;
  /** Stretches the pauses between uploads, polls and inputs. Fewer and larger steps leave more time for events. */
  tempo: number;
  /** The commit to start on, in place of this checkout. */
  release?: string;
}

/** Two replicas of each service, on a Kafka and a Postgres that nothing else uses. */
export class Rig {
  /** Broken promises that were seen while the faults ran. */
  readonly problems: string[] = [];
  route: Route = 'api';
  private readonly extras: ServiceProcess[] = [];
  private readonly writes = new Map<string, CallRecord>();

  private constructor(
    readonly dir: string,
    readonly tempo: number,
    readonly stack: Stack,
    readonly kafka: KafkaCluster,
    readonly postgres: PostgresSite,
    readonly bucket: XandrBucket | undefined,
    /** The command of the release that runs, until the upgrade. */
    public release: string[] | undefined,
  ) {}

  static async start(dir: string, options: RigOptions, cleanUp: AsyncDisposableStack): Promise<Rig> {
    const kafka = new KafkaCluster();
    const [postgres, bucket, command] = await Promise.all([
      PostgresSite.create(dir, cleanUp),
      options.hasBucket ? startXandrBucket(cleanUp) : undefined,
      options.release ? buildRelease(options.release, join(dir, 'release')) : undefined,
      kafka.create(dir, options.brokers, cleanUp),
    ]);

    const stack = await startStack({
      replicas: 2,
      command,
      infrastructure: { brokers: kafka.brokers, databaseUrl: postgres.url },
      env: { ...settingsAt(options.tempo), ...bucket?.env, FLIGHTLINE_SOURCE_TABLE: postgres.warehouseUrl },
      // Jobs take longer than the gap between uploads, so they overtake each other all the time.
      sandbox: {
        uploadIntervalMs: uploadIntervalMs(options.tempo),
        segmentWarmupMs: SEGMENT_WARMUP_MS,
        jobTimeMs: [100, 2000],
        latencyMs: 5,
        bucket: bucket?.forSandbox,
        dataDir: join(dir, 'xandr'),
      },
    });
    const rig = new Rig(dir, options.tempo, stack, kafka, postgres, bucket, command);
    cleanUp.defer(() => rig.stop());
    return rig;
  }

  /** With the third replicas that have come and gone. */
  get processes(): ServiceProcess[] {
    return [...this.stack.processes(), ...this.extras];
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
    const env = { ...this.stack.env, FLIGHTLINE_BSS_TRANSPORT: this.route };
    const extra = new ServiceProcess([service], await freePort(), env);
    this.extras.push(extra);
    return extra;
  }

  /** One replica at a time, with jobs of the other route still running. */
  async useRoute(route: Route): Promise<void> {
    if (route === this.route) return;
    this.route = route;
    for (const replica of this.replicas('avro-encoder'))
      await replica.restart({ FLIGHTLINE_BSS_TRANSPORT: route });
  }

  /** Every call to Xandr so far but the reads. The sandbox keeps only its latest, so ask now and then. */
  async xandrWrites(): Promise<CallRecord[]> {
    for (const call of await this.stack.sandbox.calls())
      if (call.method !== 'GET')
        this.writes.set(JSON.stringify([call.at, call.path, call.query, call.body]), call);
    return [...this.writes.values()];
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

  /** Not by `stack.stop`, which would drop the database and the topics of a run that has failed. */
  private async stop(): Promise<void> {
    await Promise.all(this.processes.map((each) => each.kill()));
    await Promise.all([this.stack.sandbox.stop(), rm(this.stack.dir, { recursive: true, force: true })]);
  }
}
