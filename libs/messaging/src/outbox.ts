import { allTopics, type Topic } from '#contracts';
import { sqlMigration, type Database, type Transaction } from '#database';
import { CORRELATION_HEADER, correlationId } from './correlation.js';
import type { Kafka } from './kafka.js';
import type { MessageFormat } from './message-format.js';
import { packBatch, unpackBatch } from './outbox-batch.js';
import { encodeHeaders, type OutgoingRecord } from './record-batch.js';

const MESSAGES_PER_ROW = 4000;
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

/** Saves messages with the change that they announce, and moves them to Kafka at least once. */
export class Outbox {
  /** Called after a commit that saved messages. */
  onSaved: () => void = () => undefined;

  constructor(
    private readonly database: Database,
    private readonly kafka: Kafka,
    private readonly format: MessageFormat,
  ) {}

  async publish<Message>(
    transaction: Transaction,
    topic: Topic<Message>,
    messages: Message[],
  ): Promise<void> {
    for (let start = 0; start < messages.length; start += MESSAGES_PER_ROW) {
      const batch = messages.slice(start, start + MESSAGES_PER_ROW);
      await transaction.execute(
        'INSERT INTO outbox (topic, correlation_id, messages, payload) VALUES ($1, $2, $3, $4)',
        [topic.name, correlationId(), batch.length, packBatch(topic, batch)],
      );
    }
    if (messages.length > 0) transaction.afterCommit(this.onSaved);
  }

  /** Sends the oldest rows. Resolves to whether there were any. */
  async relay(): Promise<boolean> {
    if ((await this.database.query('SELECT FROM outbox ORDER BY id LIMIT 1')).length === 0) return false;
    await this.database.transaction(async (transaction) => {
      // One relay at a time keeps the order across replicas.
      await transaction.lock('outbox');
      const rows = await transaction.query<OutboxRow>(
        `WITH oldest AS (
           SELECT id, sum(messages) OVER (ORDER BY id) - messages AS before
           FROM (SELECT id, messages FROM outbox ORDER BY id LIMIT $1) head
         ), taken AS (
           DELETE FROM outbox WHERE id = ANY (ARRAY(SELECT id FROM oldest WHERE before < $2)) RETURNING *
         )
         SELECT topic, correlation_id, payload FROM taken ORDER BY id`,
        [ROWS_PER_RELAY, MESSAGES_PER_RELAY],
      );
      for (const [name, topicRows] of Map.groupBy(rows, (row) => row.topic)) await this.send(name, topicRows);
    });
    return true;
  }

  private async send(name: string, rows: OutboxRow[]): Promise<void> {
    const topic = allTopics().find((each) => each.name === name);
    if (!topic) throw new Error(`the outbox holds messages for ${name}, which this release does not know`);
    const topicName = this.kafka.nameOf(topic);
    const records: OutgoingRecord[] = [];
    for (const row of rows) {
      const { keys, values } = unpackBatch(row.payload);
      const headers = encodeHeaders(row.correlation_id ? { [CORRELATION_HEADER]: row.correlation_id } : {});
      const framed = await this.format.frame(topic, topicName, values);
      for (const [index, value] of framed.entries()) records.push({ key: keys[index]!, value, headers });
    }
    await this.kafka.send(topicName, records);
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
