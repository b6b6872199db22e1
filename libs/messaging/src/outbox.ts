import { allTopics, type Topic } from '#contracts';
import { sqlMigration, type CopyLayout, type Database, type Transaction } from '#database';
import { CORRELATION_HEADER, correlationId } from './correlation.js';
import type { Kafka } from './kafka.js';
import type { MessageFormat } from './message-format.js';
import { OutboxBatch, unpackBatch } from './outbox-batch.js';
import type { Recovery } from './recovery/recovery.js';
import { encodeHeaders, type OutgoingRecord } from './write-record-batch.js';

/** With headers, and some room for an uneven spread over the partitions. */
const SENT_PER_STORED_BYTE = 1.6;
const ROWS_PER_RELAY = 200;
const MESSAGES_PER_RELAY = 4000;

export const createOutbox = sqlMigration(
  'CreateOutbox1797800000001',
  `CREATE TABLE outbox (
     id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
     topic text NOT NULL,
     correlation_id text,
     messages integer NOT NULL,
     payload bytea NOT NULL,
     created_at timestamptz NOT NULL DEFAULT now()
   );
   -- Rows live for milliseconds, so compressing them is wasted work.
   ALTER TABLE outbox ALTER payload SET STORAGE EXTERNAL`,
);

interface OutboxRow {
  topic: string;
  correlation_id: string | null;
  payload: Buffer;
}

const OUTBOX_ROWS: CopyLayout<OutboxRow & { messages: number }> = {
  table: 'outbox',
  columns: 'topic, correlation_id, messages, payload',
  write(fields, row) {
    fields.text(row.topic);
    fields.text(row.correlation_id);
    fields.integer(row.messages);
    fields.bytea(row.payload);
  },
};

/** Below every ordinary id, and rising like them. */
const SAVE_AHEAD = `
  INSERT INTO outbox (id, topic, messages, payload) OVERRIDING SYSTEM VALUE
  VALUES (nextval('outbox_id_seq') - (1::bigint << 62), $1, $2, $3)`;

const oldestUpTo = (lastId: bigint): string => `
  WITH oldest AS (
    SELECT id, sum(messages) OVER (ORDER BY id) - messages AS before
    FROM (SELECT id, messages FROM outbox WHERE id <= ${lastId} ORDER BY id LIMIT ${ROWS_PER_RELAY}) head
  ), taken AS (
    DELETE FROM outbox WHERE id = ANY (ARRAY(SELECT id FROM oldest WHERE before < ${MESSAGES_PER_RELAY})) RETURNING *
  )
  SELECT topic, correlation_id, payload FROM taken ORDER BY id`;

async function takeOldest(transaction: Transaction, lastId: bigint): Promise<OutboxRow[]> {
  return (await transaction.queryBinary(oldestUpTo(lastId))).map(([topic, correlationId, payload]) => ({
    topic: String(topic),
    correlation_id: correlationId?.toString() ?? null,
    payload: payload!,
  }));
}

function* recordsOf(row: OutboxRow, frame: (value: Buffer) => Buffer): Generator<OutgoingRecord> {
  const headers = encodeHeaders(row.correlation_id ? { [CORRELATION_HEADER]: row.correlation_id } : {});
  for (const { key, value } of unpackBatch(row.payload)) yield { key, value: frame(value), headers };
}

/** Saves messages with the change that they announce, and moves them to Kafka at least once. */
export class Outbox {
  /** Called after a commit that saved messages. */
  onSaved: () => void = () => undefined;

  constructor(
    private readonly database: Database,
    private readonly kafka: Kafka,
    private readonly format: MessageFormat,
    private readonly recovery: Recovery,
  ) {}

  /** Messages that go `ahead` pass all that wait, so a topic's messages must all do so or none. */
  async publish<Message>(
    transaction: Transaction,
    topic: Topic<Message>,
    messages: Message[],
    { ahead = false } = {},
  ): Promise<void> {
    const batch = new OutboxBatch(topic, messages.length);
    for (const message of messages) batch.add(message);
    await this.publishBatch(transaction, batch, { ahead });
  }

  async publishBatch<Message>(
    transaction: Transaction,
    batch: OutboxBatch<Message>,
    { ahead = false } = {},
  ): Promise<void> {
    for (const { messages, payload } of batch.toRows()) {
      const row = { topic: batch.topic.name, correlation_id: correlationId() ?? null, messages, payload };
      if (ahead) await transaction.execute(SAVE_AHEAD, [row.topic, messages, payload]);
      else await transaction.copyRows(OUTBOX_ROWS, [row]);
    }
    if (batch.count > 0) transaction.afterCommit(this.onSaved);
  }

  /**
   * Sends the oldest rows, and resolves to whether it did. What `first` saves ahead reaches Kafka before any row that
   * was saved by the time it ran, and later rows wait for the next call.
   */
  async relay(first?: () => Promise<void>): Promise<boolean> {
    const [last] = await this.database.query<{ id: string }>(
      'SELECT id FROM outbox ORDER BY id DESC LIMIT 1',
    );
    await first?.();
    if (!last) return false;
    return this.database.transaction(async (transaction) => {
      if (!(await this.recovery.takeTurnToSend(transaction))) return false;
      const rows = await takeOldest(transaction, BigInt(last.id));
      for (const [name, topicRows] of Map.groupBy(rows, (row) => row.topic))
        await this.send(transaction, name, topicRows);
      return true;
    });
  }

  private async send(transaction: Transaction, name: string, rows: OutboxRow[]): Promise<void> {
    const topic = allTopics().find((each) => each.name === name);
    if (!topic) throw new Error(`the outbox holds messages for ${name}, which this release does not know`);
    const topicName = this.kafka.nameOf(topic);
    const frames: ((value: Buffer) => Buffer)[] = [];
    for (const row of rows) {
      const [first] = unpackBatch(row.payload);
      frames.push(await this.format.framing(topic, topicName, first!.value));
    }
    const records = {
      [Symbol.iterator]: () => rows.values().flatMap((row, index) => recordsOf(row, frames[index]!)),
    };
    const expectedBytes = rows.reduce(
      (bytes, { payload }) => bytes + payload.length * SENT_PER_STORED_BYTE,
      0,
    );
    const sent = await this.kafka.send(topicName, records, expectedBytes);
    await this.recovery.noteSent(transaction, topicName, sent);
  }

  async backlog(): Promise<{ messages: number; oldestSeconds: number }> {
    const [row] = await this.database.query<{ messages: number; oldestSeconds: number }>(
      `SELECT coalesce(sum(messages), 0)::float8 AS messages,
              coalesce(extract(epoch FROM now() - min(created_at)), 0)::float8 AS "oldestSeconds"
       FROM outbox`,
    );
    return row!;
  }
}
