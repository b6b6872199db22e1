import { randomBytes } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Admin, Kafka, Message } from 'kafkajs';
import pg from 'pg';
import type { Topic } from '#contracts';
// For its side effects: the compression codecs, and no busy waiting in idle connections.
import '#messaging';
import { Topics, type Compression, type RawMessage } from './topics.js';

export interface Infrastructure {
  brokers: string;
  databaseUrl: string;
}

type Named = string | { name: string };

/** A database, a topic prefix and a folder that nothing else uses. */
export interface Workspace extends Infrastructure {
  topicPrefix: string;
  dir: string;
  env: Record<string, string>;
  kafka: Kafka;
  administer<T>(work: (admin: Admin) => Promise<T>): Promise<T>;
  sql<Row = Record<string, unknown>>(text: string, params?: unknown[]): Promise<Row[]>;
  produce(topic: Named, messages: Message[], options?: { compression?: Compression }): Promise<void>;
  readRaw(topic: Named): Promise<RawMessage[]>;
  read<T>(topic: Topic<T>): Promise<T[]>;
  /** Deletes all three. */
  stop(): Promise<void>;
}

function testInfrastructure(): Infrastructure {
  const { FLIGHTLINE_TEST_KAFKA_BROKERS: brokers, FLIGHTLINE_TEST_DATABASE_URL: databaseUrl } = process.env;
  if (brokers && databaseUrl) return { brokers, databaseUrl };
  throw new Error(
    'Set FLIGHTLINE_TEST_KAFKA_BROKERS and FLIGHTLINE_TEST_DATABASE_URL, or pass `infrastructure`.',
  );
}

/** A connection for each query, so that a test may restart Postgres in between. */
export async function query<Row>(url: string, text: string, params?: unknown[]): Promise<Row[]> {
  const client = new pg.Client(url).on('error', () => undefined);
  await client.connect();
  return (await client.query(text, params).finally(() => client.end())).rows as Row[];
}

const nameOf = (topic: Named): string => (typeof topic === 'string' ? topic : topic.name);

export async function createWorkspace(infrastructure = testInfrastructure()): Promise<Workspace> {
  const { brokers, databaseUrl: serverUrl } = infrastructure;
  const name = `test_${randomBytes(6).toString('hex')}`;
  const topicPrefix = `${name.replace('_', '-')}.`;
  const databaseUrl = Object.assign(new URL(serverUrl), { pathname: name }).href;
  await query(serverUrl, `CREATE DATABASE ${name}`);
  const dir = await mkdtemp(join(tmpdir(), 'flightline-workspace-'));
  const topics = new Topics(brokers, topicPrefix);
  return {
    brokers,
    databaseUrl,
    topicPrefix,
    dir,
    env: { KAFKA_BROKERS: brokers, DATABASE_URL: databaseUrl, FLIGHTLINE_TOPIC_PREFIX: topicPrefix },
    kafka: topics.kafka,
    administer: (work) => topics.administer(work),
    sql: (text, params) => query(databaseUrl, text, params),
    produce: (topic, messages, options) => topics.produce(nameOf(topic), messages, options?.compression),
    readRaw: (topic) => topics.read(nameOf(topic)),
    read: async (topic) =>
      (await topics.read(topic.name)).flatMap(({ value }) =>
        value ? [topic.codec.decode(value, true)] : [],
      ),
    async stop() {
      await topics.stopReading();
      await Promise.all([
        topics.deleteAll(),
        query(serverUrl, `DROP DATABASE ${name} WITH (FORCE)`),
        rm(dir, { recursive: true, force: true }),
      ]);
    },
  };
}
