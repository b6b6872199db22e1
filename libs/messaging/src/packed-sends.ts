// kafkajs allocates several buffers and big integers for each record that it produces, which was a quarter of
// all that audience-ingest did. So whole record batches are built here, and kafkajs only carries them.
import { createRequire } from 'node:module';
import type { Message } from 'kafkajs';
import { partitionOf } from './partition.js';
import { encodeRecordBatch, mostBytesOf, type OutgoingRecord } from './record-batch.js';

/** Under the 1 MB that a broker takes by default, since kafkajs does not split a send. */
const BATCH_BYTES = 900_000;

/** To kafkajs, one message; on the wire, a partition's whole record batch. */
class PackedBatch implements Message {
  constructor(
    readonly partition: number,
    readonly value: Buffer,
  ) {}
}

function* batchesOf(partition: number, records: OutgoingRecord[]): Generator<PackedBatch> {
  let [start, bytes] = [0, 0];
  for (const [index, record] of records.entries()) {
    if (index > start && bytes + mostBytesOf(record) > BATCH_BYTES) {
      yield new PackedBatch(partition, encodeRecordBatch(records.slice(start, index), Date.now()));
      [start, bytes] = [index, 0];
    }
    bytes += mostBytesOf(record);
  }
  yield new PackedBatch(partition, encodeRecordBatch(records.slice(start), Date.now()));
}

/** The `messages` of each `send`, in order. A send holds one batch for a partition at most. */
export function* packSends(records: OutgoingRecord[], partitions: number): Generator<Message[]> {
  const byPartition = Map.groupBy(records, ({ key }) => partitionOf(key, partitions));
  const queues = [...byPartition].map(([partition, own]) => batchesOf(partition, own));
  for (;;) {
    const send = queues.flatMap((queue) => (queue.next().value as PackedBatch | undefined) ?? []);
    if (send.length === 0) return;
    yield send;
  }
}

interface Encoder {
  writeString(text: string | null): this;
  writeInt16(value: number): this;
  writeInt32(value: number): this;
  writeBytes(bytes: Buffer): this;
}

interface ProduceCall {
  acks: number;
  timeout: number;
  topicData: { topic: string; partitions: { partition: number; messages: Message[] }[] }[];
}

interface ProduceApi {
  protocol(
    this: void,
    choice: { version: number },
  ): (call: ProduceCall) => { request: { encode(): Promise<Encoder> } };
}

const kafkajsInternal = createRequire(import.meta.url);
const Encoder = kafkajsInternal('kafkajs/src/protocol/encoder') as new () => Encoder;
const produceApi = kafkajsInternal('kafkajs/src/protocol/requests/produce') as ProduceApi;

/** The body of a Produce request, which versions 3 to 7 share. */
function encodeRequest({ acks, timeout, topicData }: ProduceCall): Encoder {
  const body = new Encoder()
    .writeString(null)
    .writeInt16(acks)
    .writeInt32(timeout)
    .writeInt32(topicData.length);
  for (const { topic, partitions } of topicData) {
    body.writeString(topic).writeInt32(partitions.length);
    for (const { partition, messages } of partitions)
      body.writeInt32(partition).writeBytes(messages[0]!.value as Buffer);
  }
  return body;
}

// Ordinary messages, from any other producer in this process, take kafkajs's own path.
const stockProtocol = produceApi.protocol;
produceApi.protocol = (choice) => (call) => {
  const protocol = stockProtocol(choice)(call);
  const isPacked = call.topicData[0]?.partitions[0]?.messages[0] instanceof PackedBatch;
  if (isPacked) protocol.request.encode = () => Promise.resolve(encodeRequest(call));
  return protocol;
};
