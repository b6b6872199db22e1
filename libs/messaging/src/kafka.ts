import type { ConnectionOptions } from 'node:tls';
import kafkajs, {
  type Admin,
  type Consumer,
  type ITopicConfig,
  type Producer,
  type SASLOptions,
} from 'kafkajs';
import type { Topic } from '#contracts';
import './kafkajs-fixes.js';
import { packSends } from './packed-sends.js';
import type { OutgoingRecord } from './write-record-batch.js';

const DAY_MS = 86_400_000;
const MAX_MESSAGE_BYTES = 16 * 1024 * 1024;
/** A topic that gains partitions is noticed within this time. */
const PARTITION_COUNT_MAX_AGE_MS = 60_000;
/** The least that a broker accepts by default. */
const MIN_SESSION_TIMEOUT_MS = 6000;

export type LogMethod = (fields: object, message: string) => void;
export type Logger = Record<'debug' | 'info' | 'warn' | 'error', LogMethod>;

export interface KafkaOptions {
  clientId: string;
  brokers: string[];
  ssl?: ConnectionOptions;
  sasl?: { mechanism: 'plain' | 'scram-sha-256' | 'scram-sha-512'; username: string; password: string };
  topicPrefix: string;
  partitions: number;
  /** The broker's default when unset. */
  replication?: number;
  sessionTimeoutMs: number;
  log: Logger;
}

/** Whether Kafka was away, as opposed to refusing this client. */
export function isKafkaOutage(error: unknown): boolean {
  if (!(error instanceof kafkajs.KafkaJSError)) return false;
  return error.retriable || isKafkaOutage(error.cause);
}

/** One service's connection to Kafka. kafkajs stays inside this library. */
export class Kafka {
  private readonly client: kafkajs.Kafka;
  private readonly admin: Admin;
  private readonly producer: Producer;
  private readonly partitionCounts = new Map<string, { count: number; readAt: number }>();

  constructor(readonly options: KafkaOptions) {
    this.client = new kafkajs.Kafka({
      clientId: options.clientId,
      brokers: options.brokers,
      ssl: options.ssl,
      sasl: options.sasl as SASLOptions | undefined,
      connectionTimeout: 5000,
      retry: { retries: 4, initialRetryTime: 100 },
      // kafkajs logs routine answers as errors; real faults reach its callers, which log them.
      logCreator:
        () =>
        ({ log }) =>
          options.log.debug({ error: log.error as unknown }, `kafkajs: ${log.message}`),
      logLevel: kafkajs.logLevel.WARN,
    });
    this.admin = this.client.admin({ retry: { retries: 1, initialRetryTime: 100 } });
    // Idempotence stays off: kafkajs can reuse a sequence number and so lose a batch.
    this.producer = this.client.producer({
      allowAutoTopicCreation: false,
      createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
    });
  }

  nameOf(topic: Pick<Topic, 'name'>): string {
    return this.options.topicPrefix + topic.name;
  }

  /** Topics that exist are left as their operator set them. */
  async createTopics(topics: readonly Topic[]): Promise<void> {
    await this.admin.connect();
    const existing = new Set(await this.admin.listTopics());
    const missing = topics.filter((topic) => !existing.has(this.nameOf(topic)));
    if (missing.length === 0) return;
    await this.admin.createTopics({
      topics: missing.map((topic) => this.configOf(topic)),
      waitForLeaders: false,
    });
  }

  private configOf(topic: Topic): ITopicConfig {
    const config = {
      ...(topic.retention === 'latest'
        ? { 'cleanup.policy': 'compact' }
        : { 'retention.ms': topic.retention.days * DAY_MS, 'segment.ms': DAY_MS }),
      // An event without a time of its own is dated by its arrival, which a replay must not change.
      ...(topic.role === 'input' && { 'message.timestamp.type': 'LogAppendTime' }),
      'max.message.bytes': MAX_MESSAGE_BYTES,
    };
    return {
      topic: this.nameOf(topic),
      numPartitions: this.options.partitions,
      replicationFactor: this.options.replication,
      configEntries: Object.entries(config).map(([name, value]) => ({ name, value: String(value) })),
    };
  }

  /** Resolves once every in-sync replica has the records. One send at a time keeps their order. */
  async send(topicName: string, records: Iterable<OutgoingRecord>, expectedBytes: number): Promise<void> {
    await this.producer.connect();
    const partitions = await this.partitionCount(topicName);
    try {
      for (const messages of packSends(records, partitions, expectedBytes))
        await this.producer.send({ topic: topicName, acks: -1, messages });
    } catch (error) {
      this.partitionCounts.delete(topicName);
      throw error;
    }
  }

  private async partitionCount(topicName: string): Promise<number> {
    const known = this.partitionCounts.get(topicName);
    if (known && performance.now() - known.readAt < PARTITION_COUNT_MAX_AGE_MS) return known.count;
    await this.admin.connect();
    const { topics } = await this.admin.fetchTopicMetadata({ topics: [topicName] });
    const count = topics[0]!.partitions.length;
    this.partitionCounts.set(topicName, { count, readAt: performance.now() });
    return count;
  }

  createConsumer(group: string): Consumer {
    const sessionTimeout = Math.max(this.options.sessionTimeoutMs, MIN_SESSION_TIMEOUT_MS);
    return this.client.consumer({
      groupId: this.options.topicPrefix + group,
      allowAutoTopicCreation: false,
      sessionTimeout,
      rebalanceTimeout: sessionTimeout * 2,
      heartbeatInterval: 1500,
      maxWaitTimeInMs: 1500,
      maxBytes: 6 * 1024 * 1024,
      maxBytesPerPartition: 1024 * 1024,
      retry: { retries: 4, initialRetryTime: 100, restartOnFailure: () => Promise.resolve(false) },
    });
  }

  /** The messages that a group has not yet committed. */
  async lag(group: string, topicName: string): Promise<number> {
    await this.admin.connect();
    const groupId = this.options.topicPrefix + group;
    const [committed] = await this.admin.fetchOffsets({ groupId, topics: [topicName] });
    const offsets = new Map(
      committed?.partitions.map(({ partition, offset }) => [partition, Number(offset)]),
    );
    return (await this.admin.fetchTopicOffsets(topicName)).reduce(
      (sum, { partition, low, high }) =>
        sum + Number(high) - Math.max(Number(low), offsets.get(partition) ?? 0),
      0,
    );
  }

  async ping(): Promise<void> {
    await this.admin.connect();
    await this.admin.describeCluster();
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.producer.disconnect(), this.admin.disconnect()]);
  }
}
