import { AvroCodec } from './avro/codec.js';

interface TopicSpec<Message> {
  /** Without the deployment's prefix. */
  name: string;
  /** `input`: users produce to it. `output`: reporting services read it. */
  role: 'input' | 'output' | 'internal';
  /** The checked-in `.avsc`. */
  schema: URL;
  /** Every released form of the schema but the present one, so that stored messages stay readable. */
  earlierSchemas?: URL[];
  /** Messages with one key stay in order. */
  key(message: Message): string;
  /** `latest` keeps each key's last message for ever. */
  retention: { days: number } | 'latest';
}

export interface Topic<Message = unknown> extends TopicSpec<Message> {
  codec: AvroCodec<Message>;
}

const topics: Topic[] = [];

export function defineTopic<Message>(spec: TopicSpec<Message>): Topic<Message> {
  const topic = { ...spec, codec: new AvroCodec<Message>(spec.schema, spec.earlierSchemas ?? []) };
  topics.push(topic);
  return topic;
}

export function allTopics(): readonly Topic[] {
  return topics;
}
