// Jest's global set-up: one Kafka and one Postgres for all system tests, unless the environment names some.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startKafka, startPostgres } from '../../dist/libs/local-stack/src/index.js';

export default async function startInfrastructure() {
  const { env } = process;
  const dir = await mkdtemp(join(tmpdir(), 'flightline-test-'));
  const [kafka, postgres] = await Promise.all([
    env.FLIGHTLINE_TEST_KAFKA_BROKERS
      ? undefined
      : startKafka({ dir: join(dir, 'kafka'), heapMb: 1024, onProgress: console.error }),
    env.FLIGHTLINE_TEST_DATABASE_URL
      ? undefined
      : startPostgres({ dir: join(dir, 'postgres'), settings: { max_connections: 400 } }),
  ]);
  if (kafka) env.FLIGHTLINE_TEST_KAFKA_BROKERS = kafka.brokers;
  if (postgres) env.FLIGHTLINE_TEST_DATABASE_URL = postgres.url;
  globalThis.stopInfrastructure = async () => {
    await Promise.all([kafka?.kill(), postgres?.stop()]);
    await rm(dir, { recursive: true, force: true });
  };
}
