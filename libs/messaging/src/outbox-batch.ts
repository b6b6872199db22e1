import { GrowingBuffer } from '#bytes';
import type { Topic } from '#contracts';

const LENGTH_BYTES = 4;
const MESSAGES_PER_ROW = 5000;
const GUESSED_MESSAGE_BYTES = 200;

export interface PackedRow {
  messages: number;
  /** Each message's key and single-object value, each after its length. */
  payload: Buffer;
}

/** Messages on their way into the outbox. Each is encoded as it is added, so that its object can go. */
export class OutboxBatch<Message> extends GrowingBuffer {
  count = 0;
  private readonly rows: PackedRow[] = [];

  constructor(
    readonly topic: Topic<Message>,
    expected: number,
  ) {
    super(Math.min(expected, MESSAGES_PER_ROW) * GUESSED_MESSAGE_BYTES);
  }

  add(message: Message): void {
    const key = this.topic.key(message);
    this.reserve(2 * LENGTH_BYTES + key.length * 3);
    const keyBytes = this.buffer.write(key, this.length + LENGTH_BYTES);
    this.length = this.buffer.writeUInt32BE(keyBytes, this.length) + keyBytes;
    const start = this.length + LENGTH_BYTES;
    let end;
    while ((end = this.topic.codec.encodeInto(message, this.buffer, start)) < 0)
      this.reserve(this.buffer.length);
    this.buffer.writeUInt32BE(end - start, this.length);
    this.length = end;
    if (++this.count % MESSAGES_PER_ROW === 0)
      this.rows.push({ messages: MESSAGES_PER_ROW, payload: this.take() });
  }

  toRows(): PackedRow[] {
    const messages = this.count % MESSAGES_PER_ROW;
    return messages > 0 ? [...this.rows, { messages, payload: this.written() }] : this.rows;
  }
}

export function* unpackBatch(payload: Buffer): Generator<{ key: Buffer; value: Buffer }, void> {
  let at = 0;
  const next = (): Buffer => {
    const start = at + LENGTH_BYTES;
    at = start + payload.readUInt32BE(at);
    return payload.subarray(start, at);
  };
  while (at < payload.length) yield { key: next(), value: next() };
}
