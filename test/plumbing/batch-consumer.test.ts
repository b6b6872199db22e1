import { expect, test } from '@jest/globals';
import kafkajs from 'kafkajs';
import { BatchConsumer, Kafka } from '#messaging';
import { eventually, useWorkspace } from '../support/index.js';

const workspace = useWorkspace();
const quiet = () => undefined;
const createPartitioner = kafkajs.Partitioners.DefaultPartitioner;

async function newTopic(name) {
  const topic = workspace.topicPrefix + name;
  const admin = workspace.kafka.admin();
  await admin.connect();
  await admin.createTopics({ topics: [{ topic, numPartitions: 1 }], waitForLeaders: false });
  await admin.disconnect();
  return topic;
}

/** The values that a consumer of the topic's own group takes, once `last` is among them. */
async function consumeUpTo(topic, last, beforeBatch = quiet) {
  const kafka = new Kafka({
    clientId: 'test',
    brokers: workspace.brokers.split(','),
    topicPrefix: workspace.topicPrefix,
    partitions: 1,
    sessionTimeoutMs: 6000,
    log: { debug: quiet, info: quiet, warn: quiet, error: quiet },
  });
  let values = [];
  const consumer = new BatchConsumer(kafka, topic, topic, async (records) => {
    beforeBatch(records);
    values = values.concat(records.map(({ value }) => String(value)));
  });
  await eventually(() => values.at(-1) === last).finally(() => consumer.stop());
  return values;
}

test('a compressed batch of 20,000 records is read once, although its handler fails half-way', async () => {
  const topic = await newTopic('large');
  const values = Array.from({ length: 20_000 }, (_, index) => String(index));
  const producer = workspace.kafka.producer({ createPartitioner });
  await producer.connect();
  const messages = values.map((value) => ({ value, timestamp: '1' }));
  await producer.send({ topic, messages, compression: kafkajs.CompressionTypes.ZSTD });
  await producer.disconnect();

  let batches = 0;
  const failOnce = () => {
    if (++batches === 3) throw new Error('Postgres is away');
  };
  expect((await consumeUpTo(topic, '19999', failOnce)).join()).toBe(values.join());
  expect(batches).toBeGreaterThan(3);
});

test('aborted transactions are left out, and committed ones keep their place and headers', async () => {
  const topic = await newTopic('transactions');
  const plain = workspace.kafka.producer({ createPartitioner });
  const transactional = workspace.kafka.producer({ createPartitioner, transactionalId: topic });
  await Promise.all([plain.connect(), transactional.connect()]);
  const batch = (...values) => ({
    topic,
    messages: values.map((value) => ({ value, headers: { of: value } })),
  });
  for (const ending of ['abort', 'commit', 'abort']) {
    const transaction = await transactional.transaction();
    await transaction.send(batch(`${ending} 1`, `${ending} 2`));
    await plain.send(batch('between'));
    await transaction[ending]();
  }
  await plain.send(batch('last'));
  await Promise.all([plain.disconnect(), transactional.disconnect()]);

  const headers = [];
  const values = await consumeUpTo(topic, 'last', (records) =>
    headers.push(...records.map((record) => record.headers.of)),
  );
  expect(values).toEqual(['between', 'commit 1', 'commit 2', 'between', 'between', 'last']);
  expect(headers).toEqual(values);
});
