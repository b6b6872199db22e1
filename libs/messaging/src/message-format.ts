import { isUtf8 } from 'node:buffer';
import {
  isSingleObject,
  SINGLE_OBJECT_HEADER_BYTES,
  UnknownSchema,
  type AvroReader,
  type Topic,
} from '#contracts';
import { InvalidInput, parseJson } from '#identity';
import type { Logger } from './kafka.js';
import type { KafkaRecord } from './kafka-record.js';
import type { SchemaRegistry } from './schema-registry.js';

const CONFLUENT_HEADER_BYTES = 5;

/** A record of a topic that users produce to. */
export type Received<Message> = { record: KafkaRecord } & (
  | { format: 'avro'; message: Message }
  | { format: 'json'; json: unknown }
  | { format: 'unreadable'; fault: InvalidInput }
);

function confluentIdOf(value: Buffer | null): number | undefined {
  return value?.[0] === 0 && value.length >= CONFLUENT_HEADER_BYTES ? value.readInt32BE(1) : undefined;
}

/** Reads both of Avro's framings, and writes Confluent's when there is a Schema Registry. */
export class MessageFormat {
  private readonly readers = new Map<string, AvroReader<unknown> | UnknownSchema>();
  private readonly confluentHeaders = new Map<string, Buffer>();

  constructor(
    private readonly log: Logger,
    private readonly registry?: SchemaRegistry,
  ) {}

  /** How to frame single-object values that have the schema of `sample`. */
  async framing(topic: Topic, topicName: string, sample: Buffer): Promise<(value: Buffer) => Buffer> {
    if (!this.registry) return (value) => value;
    const schema = topic.codec.schemaTextOf(sample);
    const header = await this.confluentHeader(this.registry, `${topicName}-value`, schema);
    return (value) => Buffer.concat([header, value.subarray(SINGLE_OBJECT_HEADER_BYTES)]);
  }

  private async confluentHeader(registry: SchemaRegistry, subject: string, schema: string): Promise<Buffer> {
    let header = this.confluentHeaders.get(subject + schema);
    if (!header) {
      header = Buffer.alloc(CONFLUENT_HEADER_BYTES);
      header.writeInt32BE(await registry.register(subject, schema), 1);
      this.confluentHeaders.set(subject + schema, header);
    }
    return header;
  }

  /**
   * Reads what Flightline itself wrote. Garbage is logged and passed over. An unknown schema throws, so
   * that a newer pod's messages wait for this one's upgrade instead of being lost.
   */
  async readOwn<Message>(topic: Topic<Message>, records: KafkaRecord[]): Promise<Message[]> {
    await this.fetchSchemas(topic, records);
    const messages: Message[] = [];
    for (const { value, partition, offset } of records) {
      try {
        if (value) messages.push(this.decode(topic, value));
      } catch (error) {
        if (error instanceof UnknownSchema) throw error;
        this.log.error(
          { err: error, topic: topic.name, partition, offset },
          'passed over a message that is not Avro',
        );
      }
    }
    return messages;
  }

  /** Reads what users produced, as Avro or JSON, each when its turn comes. Tombstones are left out. */
  async readInput<Message>(
    topic: Topic<Message>,
    records: KafkaRecord[],
    maxBytes: number,
  ): Promise<Iterable<Received<Message>>> {
    await this.fetchSchemas(topic, records);
    return this.receiveEach(topic, records, maxBytes);
  }

  private *receiveEach<Message>(
    topic: Topic<Message>,
    records: KafkaRecord[],
    maxBytes: number,
  ): Generator<Received<Message>> {
    for (const record of records) {
      const { value } = record;
      if (value) yield this.receive(topic, record, value, maxBytes);
    }
  }

  private receive<Message>(
    topic: Topic<Message>,
    record: KafkaRecord,
    value: Buffer,
    maxBytes: number,
  ): Received<Message> {
    try {
      if (value.length > maxBytes)
        throw new InvalidInput('too_large', `the message is larger than ${maxBytes} bytes`);
      if (isSingleObject(value) || confluentIdOf(value) !== undefined) {
        return { record, format: 'avro', message: this.decode(topic, value) };
      }
      if (!isUtf8(value)) throw new Error('it is neither framed Avro nor JSON in UTF-8');
      return { record, format: 'json', json: parseJson(value.toString().trim()) };
    } catch (error) {
      const fault =
        error instanceof InvalidInput
          ? error
          : new InvalidInput('unreadable', `the message cannot be read: ${(error as Error).message}`);
      return { record, format: 'unreadable', fault };
    }
  }

  private decode<Message>(topic: Topic<Message>, value: Buffer): Message {
    const trusted = topic.role !== 'input';
    const id = confluentIdOf(value);
    if (id === undefined) return topic.codec.decode(value, trusted);
    const read = this.readers.get(`${topic.name} ${id}`);
    if (typeof read === 'function') return read(value, CONFLUENT_HEADER_BYTES, trusted) as Message;
    if (read) throw read;
    const cause = this.registry
      ? `the Schema Registry has no schema ${id}`
      : 'SCHEMA_REGISTRY_URL is not set';
    throw new UnknownSchema(`it has Confluent's framing, and ${cause}`);
  }

  /** An outage of the registry throws here, and so delays the batch without rejecting any of it. */
  private async fetchSchemas(topic: Topic, records: KafkaRecord[]): Promise<void> {
    if (!this.registry) return;
    for (const id of new Set(records.map(({ value }) => confluentIdOf(value)))) {
      const key = `${topic.name} ${id}`;
      const schema = id === undefined || this.readers.has(key) ? undefined : await this.registry.schemaOf(id);
      if (schema === undefined) continue;
      try {
        this.readers.set(key, topic.codec.readerFor(schema));
      } catch (error) {
        this.readers.set(
          key,
          new UnknownSchema(`schema ${id} does not fit ${topic.name}: ${(error as Error).message}`),
        );
      }
    }
  }
}
