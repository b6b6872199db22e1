import { createLeases, Database, runMigrations } from '#database';
import { createOutbox, Kafka } from '#messaging';
import type { ServiceDefinition } from '../definition.js';
import type { Log } from '../observability/log.js';
import type { StorageSettings } from '../settings/common-settings.js';

export interface Storage {
  database: Database;
  kafka: Kafka;
  /** The names of the migrations that this start ran. */
  migrated: string[];
}

function databaseUrl({ DATABASE_URL, DATABASE_SSL_CA_FILE }: StorageSettings): string {
  if (!DATABASE_SSL_CA_FILE) return DATABASE_URL;
  const url = new URL(DATABASE_URL);
  url.searchParams.set('sslrootcert', DATABASE_SSL_CA_FILE);
  if (!url.searchParams.has('sslmode')) url.searchParams.set('sslmode', 'verify-full');
  return url.href;
}

function createKafka(service: string, settings: StorageSettings, log: Log): Kafka {
  const { KAFKA_SSL_CA_FILE: ca, KAFKA_SSL_CERT_FILE: cert, KAFKA_SSL_KEY_FILE: key } = settings;
  const {
    KAFKA_SASL_MECHANISM: mechanism,
    KAFKA_SASL_USERNAME: username = '',
    KAFKA_SASL_PASSWORD: password = '',
  } = settings;
  return new Kafka({
    clientId: `flightline-${service}`,
    brokers: settings.KAFKA_BROKERS,
    ssl: settings.KAFKA_SSL || ca || cert ? { ca, cert, key } : undefined,
    sasl: mechanism && { mechanism, username, password },
    topicPrefix: settings.FLIGHTLINE_TOPIC_PREFIX,
    partitions: settings.FLIGHTLINE_TOPIC_PARTITIONS,
    replication: settings.FLIGHTLINE_TOPIC_REPLICATION,
    sessionTimeoutMs: settings.FLIGHTLINE_FAILOVER_TIMEOUT,
    log,
  });
}

function blame(dependency: string): (cause: Error) => never {
  return (cause) => {
    throw new Error(`${dependency}: ${cause.message || (cause as NodeJS.ErrnoException).code}`, { cause });
  };
}

/** Connects, migrates the service's schema and creates its topics. */
export async function openStorage(
  service: ServiceDefinition,
  settings: StorageSettings,
  log: Log,
): Promise<Storage> {
  const database = await Database.connect({
    url: databaseUrl(settings),
    schema: service.name.replaceAll('-', '_'),
    poolSize: settings.DATABASE_POOL_SIZE,
    entities: service.entities,
    migrations: [createLeases, createOutbox, ...service.migrations],
    onIdleConnectionError: (error) => log.debug({ err: error }, 'an idle Postgres connection broke'),
  }).catch(blame('Postgres (DATABASE_URL)'));
  const kafka = createKafka(service.name, settings, log);
  try {
    const migrated = await runMigrations(database).catch(blame('Postgres (DATABASE_URL)'));
    await kafka.createTopics(service.topics).catch(blame('Kafka (KAFKA_BROKERS)'));
    return { database, kafka, migrated };
  } catch (error) {
    await closeStorage({ database, kafka });
    throw error;
  }
}

export async function closeStorage({ database, kafka }: Pick<Storage, 'database' | 'kafka'>): Promise<void> {
  await Promise.allSettled([database.close(), kafka.close()]);
}
