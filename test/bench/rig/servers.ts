import { cpus, totalmem } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { startKafka, startPostgres } from '#local-stack';
import type { Bench } from './bench.js';

export type Servers = Bench['infrastructure'] & { stop(): Promise<unknown> };

/** The local stack's Kafka and Postgres with their usual settings, unless the tests' variables name others. */
export async function startServers(dir: string): Promise<Servers> {
  const { FLIGHTLINE_TEST_KAFKA_BROKERS: brokers, FLIGHTLINE_TEST_DATABASE_URL: databaseUrl } = process.env;
  const [kafka, postgres] = await Promise.all([
    brokers ? undefined : startKafka({ dir: join(dir, 'kafka'), heapMb: 1024, onProgress: console.error }),
    databaseUrl ? undefined : startPostgres({ dir: join(dir, 'postgres') }),
  ]);
  return {
    brokers: brokers || kafka!.brokers,
    databaseUrl: databaseUrl || postgres!.url,
    kafkaPid: kafka?.pid,
    postgresPid: postgres?.pid,
    stop: () => Promise.all([kafka?.kill(), postgres?.stop()]),
  };
}

/** Refuses a Postgres that has durability turned off. */
export async function describeMachine({ databaseUrl }: Servers): Promise<string> {
  const client = new pg.Client(databaseUrl);
  await client.connect();
  const { rows } = await client
    .query<{ name: string; value: string }>(
      `SELECT name, current_setting(name) AS value
       FROM unnest('{server_version,shared_buffers,fsync,synchronous_commit,full_page_writes}'::text[]) name`,
    )
    .finally(() => client.end());
  const off = rows.find(({ value }) => value === 'off');
  if (off) throw new Error(`durability stays on in a benchmark, and this Postgres has ${off.name} off`);
  const machine = `${cpus().length} cores (${cpus()[0]?.model}), ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`;
  return `${machine}\nPostgres: ${rows.map(({ name, value }) => `${name} ${value}`).join(', ')}`;
}
