import { join } from 'node:path';
import * as local from '#local-stack';
import { startServices } from '#service';
import { warn } from '../../output.js';
import { assertSameXandr, refuseBucketBesideSandbox, startBuiltInSandbox } from './built-in-sandbox.js';
import type { Lifetime } from './lifetime.js';
import { loadServices } from './services.js';

/** After `kill -9`, the next start waits this long for the leases of the last. */
const ONE_PROCESS = { FLIGHTLINE_FAILOVER_TIMEOUT: '10s' };

export interface LocalDeployment {
  url: string;
  token: string;
  /** The settings that the services run with. */
  env: NodeJS.ProcessEnv;
}

export interface LocalOptions {
  dataDir: string;
  port: number;
  env: NodeJS.ProcessEnv;
  /** Settings that depend on where the stand-ins came up. */
  moreSettings?: (standIns: NodeJS.ProcessEnv) => NodeJS.ProcessEnv;
}

/** Every service in this process, on a local stand-in for each of Kafka, Postgres and Xandr that is not set. */
export async function startLocalDeployment(
  options: LocalOptions,
  lifetime: Lifetime,
): Promise<LocalDeployment> {
  const { dataDir } = options;
  const given = Object.fromEntries(Object.entries(options.env).filter(([, value]) => value));
  refuseBucketBesideSandbox(given);
  const port = options.port || (await local.freePort());
  await local.assertPortFree(port, 'stop what listens there, or choose another with --port');
  lifetime.defer(await local.lockDataDirectory(dataDir));
  if (!given.DATABASE_URL) await assertSameXandr(dataDir, given);

  const token = given.FLIGHTLINE_ADMIN_TOKEN ?? (await local.savedSecret(join(dataDir, 'admin-token')));
  const url = `http://${local.LOOPBACK}:${port}`;
  const [standIns, definitions] = await Promise.all([
    startStandIns(dataDir, given, lifetime),
    loadServices(),
  ]);
  const env = {
    ...ONE_PROCESS,
    ...standIns,
    ...options.moreSettings?.({ ...standIns }),
    ...given,
    FLIGHTLINE_ADMIN_TOKEN: token,
    FLIGHTLINE_URL: url,
  };
  const services = await startServices(definitions, {
    env,
    port,
    host: local.LOOPBACK,
    signal: lifetime.signal,
  });
  lifetime.defer(() => services.stop());
  return { url, token, env };
}

/** Side by side. The first failure calls off the others, and is the one reported. */
async function startStandIns(dataDir: string, env: NodeJS.ProcessEnv, lifetime: Lifetime): Promise<object> {
  const failure = new AbortController();
  const signal = AbortSignal.any([lifetime.signal, failure.signal]);
  const starts = {
    async KAFKA_BROKERS() {
      const kafka = await local.startKafka({ dir: join(dataDir, 'kafka'), signal, onProgress: warn });
      keepRunning(kafka, lifetime);
      warn(`Kafka is up at ${kafka.brokers}`);
      return { KAFKA_BROKERS: kafka.brokers };
    },
    async DATABASE_URL() {
      const postgres = await local.startPostgres({ dir: join(dataDir, 'postgres'), signal });
      keepRunning(postgres, lifetime);
      warn(`Postgres is up at ${local.LOOPBACK}:${postgres.port}`);
      return { DATABASE_URL: postgres.url };
    },
    async XANDR_API_URL() {
      const settings = await startBuiltInSandbox(dataDir, env, lifetime);
      warn(`The Xandr sandbox is up at ${settings.XANDR_API_URL}`);
      return settings;
    },
  };
  const settings = await Promise.all(
    Object.entries(starts)
      .filter(([name]) => !env[name])
      .map(([, start]) => start().catch((error: unknown) => failure.abort(error))),
  );
  signal.throwIfAborted();
  return Object.assign({}, ...settings) as object;
}

function keepRunning(server: local.LocalServer, lifetime: Lifetime): void {
  lifetime.defer(() => server.stop());
  server.on('crash', (crash) => {
    if (lifetime.signal.aborted) return;
    warn(`${crash.message}\nStarting it again.`);
    server.start(lifetime.signal).catch((error: Error) => warn(error.message));
  });
}
