// kafkajs turns a whole fetch into objects at once, ten times its size or more, and overflows the stack on a
// batch of 120,000 records. So it carries each record batch as one message, which is read when its turn comes.
import { AsyncLocalStorage } from 'node:async_hooks';
import { createRequire } from 'node:module';
import type { Batch, KafkaMessage } from 'kafkajs';
import type { KafkaRecord, TopicPartition } from './kafka-record.js';
import { readRecordBatch } from './read-record-batch.js';
import { ATTRIBUTE, BATCH } from './record-batch-layout.js';

/** To kafkajs, the batch's last message. */
class FetchedBatch {
  readonly offset: string;
  readonly batchContext = {};

  constructor(readonly bytes: Buffer) {
    this.offset = String(
      bytes.readBigInt64BE(BATCH.firstOffset) + BigInt(bytes.readInt32BE(BATCH.lastOffsetDelta)),
    );
  }
}

type Fetched = FetchedBatch | KafkaMessage;

interface Decoder {
  readonly buffer: Buffer;
  offset: number;
}
type DecodeMessages = (decoder: Decoder) => Promise<Fetched[]>;

const kafkajsInternal = createRequire(import.meta.url);
const DECODE_MESSAGES = kafkajsInternal.resolve('kafkajs/src/protocol/requests/fetch/v4/decodeMessages');
const stockDecodeMessages = kafkajsInternal(DECODE_MESSAGES) as DecodeMessages;
const Decoder = kafkajsInternal('kafkajs/src/protocol/decoder') as new (bytes: Buffer) => Decoder;
const stockDecodeBatch = kafkajsInternal('kafkajs/src/protocol/recordBatch/v0/decoder') as (
  decoder: Decoder,
) => Promise<{ records: KafkaMessage[] }>;

const LENGTH_BYTES = 4;
const packing = new AsyncLocalStorage<true>();

/** A broker cuts the last batch off where the fetch's size ends. */
function* wholeBatches(bytes: Buffer): Generator<Buffer> {
  for (let at = 0; at + BATCH.records <= bytes.length;) {
    const end = at + BATCH.leaderEpoch + bytes.readInt32BE(at + BATCH.length);
    if (end > bytes.length) return;
    yield bytes.subarray(at, end);
    at = end;
  }
}

async function decodeMessages(decoder: Decoder): Promise<Fetched[]> {
  const start = decoder.offset + LENGTH_BYTES;
  const bytes = decoder.buffer.subarray(start, start + decoder.buffer.readInt32BE(decoder.offset));
  if (!packing.getStore() || bytes[BATCH.version] !== 2) return stockDecodeMessages(decoder);
  decoder.offset = start + bytes.length;
  const messages: Fetched[][] = [];
  for (const batch of wholeBatches(bytes)) {
    // kafkajs leaves out aborted transactions record by record.
    const isPlain =
      (batch.readInt16BE(BATCH.attributes) & (ATTRIBUTE.transactional | ATTRIBUTE.control)) === 0;
    messages.push(isPlain ? [new FetchedBatch(batch)] : (await stockDecodeBatch(new Decoder(batch))).records);
  }
  return messages.flat();
}

kafkajsInternal.cache[DECODE_MESSAGES]!.exports = decodeMessages;

/** A consumer that `run` starts must be read with `recordsOf`. Any other in this process stays as kafkajs made it. */
export function withPackedFetches<Result>(run: () => Result): Result {
  return packing.run(true, run);
}

function recordOf(
  { offset, timestamp, value, headers = {} }: KafkaMessage,
  { topic, partition }: TopicPartition,
): KafkaRecord {
  const texts = Object.entries(headers).map(
    ([name, text]) => [name, [text].flat().at(-1)?.toString()] as const,
  );
  return {
    topic,
    partition,
    offset: Number(offset),
    timestampMs: Number(timestamp),
    value,
    headers: Object.fromEntries(texts),
  };
}

/** What a fetch brought for one partition, at most `maxRecords` at a time. */
export async function* recordsOf(fetched: Batch, maxRecords: number): AsyncGenerator<KafkaRecord[]> {
  // A fetch that asks for the middle of a batch gets all of it.
  const firstWanted = Number((fetched as Batch & { fetchedOffset: string }).fetchedOffset);
  let records: KafkaRecord[] = [];
  for (const message of fetched.messages as Fetched[]) {
    const unpacked =
      message instanceof FetchedBatch
        ? await readRecordBatch(message.bytes, fetched)
        : [recordOf(message, fetched)];
    for (const record of unpacked) {
      if (record.offset < firstWanted || records.push(record) < maxRecords) continue;
      yield records;
      records = [];
    }
  }
  if (records.length > 0) yield records;
}
