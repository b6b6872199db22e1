import { setTimeout as sleep } from 'node:timers/promises';
import type { Incident, Topic } from '#contracts';
import type { Database, Transaction } from '#database';
import { BatchConsumer } from '../batch-consumer.js';
import type { Kafka } from '../kafka.js';
import type { MessageFormat } from '../message-format.js';
import type { Sent } from '../sender.js';
import { Incidents } from './incidents.js';
import { writtenTopics } from './positions.js';
import type { Stores } from './stores.js';
import { TopicReader, type RecordHandler } from './topic-reader.js';
import { TopicWriter, type Restorable } from './topic-writer.js';

const PATIENCE_MS = 15_000;
const POLL_MS = 50;

export class NotYetCompared extends Error {
  constructor() {
    super('Postgres has restarted or was restored, and is still being compared with Kafka');
  }
}

/**
 * Lets Postgres and Kafka each cover the loss of the other. After a start, a restart of Postgres or a failover, the
 * tables count as doubtful until `checkWritten` has taken back what the service had published (`isRestored`), and
 * `checkRead` has read again what it had consumed (`isCaughtUp`). Neither may run twice at once.
 */
export class Recovery {
  readonly incidents: Incidents;
  /** Asks for the checks to run. */
  onDoubt: () => void = () => undefined;
  /** Called when held work may go on. */
  onCleared: () => void = () => undefined;
  /** Whether the service still works on what it has taken back. It holds up nothing but `flightline recover`. */
  isRepairing: () => Promise<boolean> = () => Promise.resolve(false);
  /** Called when the operator says that the input which a restore had lost has been sent again. */
  onSentAgain: () => Promise<void> = () => Promise.resolve();
  /** When a long recovery last took a step, by `performance.now()`. */
  movedAt = 0;
  private readonly stores: Stores;
  private readonly writer: TopicWriter;
  private readonly readers = new Map<BatchConsumer, TopicReader>();
  private readonly republishers = new Map<string, () => Promise<unknown>>();
  private readonly stopping = new AbortController();
  /** The incarnations of Postgres for which each stage was last passed. */
  private restoredOn?: string;
  private definedOn?: string;
  private caughtUpOn?: string;
  /** When the last check of each kind that ran to its end had begun, by `performance.now()`. */
  private readonly checkedFrom = { written: 0, read: 0 };
  /** This replica sends nothing until the next check, which could otherwise chase the log's end for ever. */
  private hasLeftGap = false;

  constructor(
    private readonly database: Database,
    private readonly kafka: Kafka,
    private readonly format: MessageFormat,
    private readonly topics: readonly Topic[],
  ) {
    this.incidents = new Incidents(database, kafka.options.log);
    this.stores = { database, kafka, incidents: this.incidents };
    this.writer = new TopicWriter(this.stores);
  }

  get isRestored(): boolean {
    return this.restoredOn === this.database.incarnation;
  }

  get isCaughtUp(): boolean {
    const isBehind = this.readers.values().some((reader) => reader.isBehind);
    return this.isRestored && this.caughtUpOn === this.restoredOn && !isBehind;
  }

  async isDone(): Promise<boolean> {
    return this.isCaughtUp && !(await this.isRepairing());
  }

  /** Has both checks run anew, since their last round may be older than a loss. Resolves to false if they do not end soon. */
  async checkNow(): Promise<boolean> {
    const askedAt = performance.now();
    this.onDoubt();
    for (; Math.min(this.checkedFrom.written, this.checkedFrom.read) < askedAt; await sleep(POLL_MS))
      if (this.stopping.signal.aborted || performance.now() > askedAt + PATIENCE_MS) return false;
    return true;
  }

  get consumers(): BatchConsumer[] {
    return [...this.readers.keys()];
  }

  /** Call it once a connection is in hand, since only a connection tells of a failover. */
  async whenRestored(): Promise<void> {
    for (const deadline = performance.now() + PATIENCE_MS; !this.isRestored; await sleep(POLL_MS))
      if (this.stopping.signal.aborted || performance.now() > deadline) throw new NotYetCompared();
  }

  /**
   * Says, in `onModuleInit`, how the service's own messages go back into its tables. `takeBack` also gets repeats of
   * what Postgres knows, and resolves to the number of messages that it did not.
   */
  restoreFrom<Message>(
    topic: Topic<Message>,
    takeBack: (transaction: Transaction, messages: Message[]) => Promise<number>,
    onGap?: Restorable['onGap'],
  ): void {
    this.writer.restorable.set(this.kafka.nameOf(topic), {
      topic,
      onGap,
      takeBack: async (transaction, records) =>
        takeBack(transaction, await this.format.readOwn(topic, records)),
    });
  }

  /** Says how to fill a topic again when Kafka has lost some of it. */
  republishTo(topic: Topic, republish: () => Promise<unknown>): void {
    this.republishers.set(this.kafka.nameOf(topic), republish);
  }

  /** Starts a consumer whose position is kept in Postgres. The group's name is without the deployment's prefix. */
  consume(group: string, topicName: string, handle: RecordHandler): BatchConsumer {
    const isCompacted = this.ownTopic(topicName)?.retention === 'latest';
    const reading = { group, topicName, isCompacted, handle: this.inItsTurn(handle, isCompacted) };
    const reader = new TopicReader(this.stores, reading, () => this.step());
    const consumer = new BatchConsumer(this.kafka, group, topicName, (stretch) => reader.take(stretch));
    this.readers.set(consumer, reader);
    void consumer.running.then(() => this.readers.delete(consumer));
    this.caughtUpOn = undefined;
    this.onDoubt();
    return consumer;
  }

  /** For the outbox. Resolves to false while it must hold its messages back. */
  async takeTurnToSend(transaction: Transaction): Promise<boolean> {
    if (!this.isRestored || this.hasLeftGap) return false;
    await this.writer.takeTurn(transaction);
    return true;
  }

  async noteSent(transaction: Transaction, topicName: string, sent: Sent): Promise<void> {
    if (await this.writer.noteSent(transaction, topicName, sent)) return;
    transaction.afterCommit(() => {
      this.hasLeftGap = true;
      this.onDoubt();
    });
  }

  async checkWritten(): Promise<void> {
    const begunAt = performance.now();
    const written = await writtenTopics(this.database);
    const { incarnation } = this.database;
    for (const topic of await this.kafka.createTopics(this.topics))
      await this.incidents.raise(
        'kafka_lost',
        topic,
        'the topic had gone, with all that it held, and was created again',
      );
    const isHeld = !this.isRestored || this.hasLeftGap;
    const onRestored = (): void => (this.restoredOn = this.definedOn = this.caughtUpOn = undefined);
    for (const topic of new Set([
      ...this.writer.restorable.keys(),
      ...written.filter((name) => this.ownTopic(name)),
    ]))
      while (await this.writer.audit(topic, onRestored)) this.step();
    const clears = isHeld || !this.isRestored;
    [this.restoredOn, this.hasLeftGap] = [incarnation, false];
    this.checkedFrom.written = begunAt;
    if (clears) this.onCleared();
  }

  /** Ends by filling again the topics that have lost records. */
  async checkRead(): Promise<void> {
    if (!this.isRestored) return;
    const [incarnation, begunAt] = [this.restoredOn, performance.now()];
    for (const reader of this.readers.values()) {
      await reader.catchUp().catch((error: unknown) => {
        // A source's topic that may not be read is that source's trouble, and must not hold up the rest.
        if (
          !(error as { type?: string }).type?.endsWith('AUTHORIZATION_FAILED') ||
          this.ownTopic(reader.reading.topicName)
        )
          throw error;
      });
    }
    const clears = !this.isCaughtUp;
    if (this.isRestored) this.caughtUpOn = incarnation;
    this.checkedFrom.read = begunAt;
    if (clears) this.onCleared();
    for (const incident of await this.incidents.list()) await this.republishAfter(incident);
  }

  /** Publishes again all that the service knows how to. */
  async republishAll(): Promise<void> {
    for (const republish of this.republishers.values()) await republish();
  }

  stop(): void {
    this.stopping.abort();
  }

  private step(): void {
    this.stopping.signal.throwIfAborted();
    this.movedAt = performance.now();
  }

  private async republishAfter(incident: Incident): Promise<void> {
    const republish = this.republishers.get(incident.topic);
    if (incident.kind !== 'kafka_lost' || incident.republished || !republish) return;
    await republish();
    await this.incidents.markRepublished(incident);
  }

  /** Compacted topics hold definitions, such as an audience's lifetime, which other messages are read by. */
  private inItsTurn(handle: RecordHandler, isCompacted: boolean): RecordHandler {
    return async (records) => {
      await this.whenRestored();
      const { restoredOn } = this;
      if (!isCompacted && this.definedOn !== restoredOn) {
        for (const reader of this.readers.values()) if (reader.reading.isCompacted) await reader.catchUp();
        this.definedOn = restoredOn;
      }
      await handle(records);
    };
  }

  private ownTopic(name: string): Topic | undefined {
    return this.topics.find((topic) => this.kafka.nameOf(topic) === name);
  }
}
