import type { Topic } from '#contracts';

const LENGTH_BYTES = 4;
const GUESSED_MESSAGE_BYTES = 256;

function packInto<Message>(target: Buffer, topic: Topic<Message>, messages: Message[]): Buffer | undefined {
  let at = 0;
  for (const message of messages) {
    const key = topic.key(message);
    if (at + 2 * LENGTH_BYTES + key.length * 3 > target.length) return undefined;
    const keyBytes = target.write(key, at + LENGTH_BYTES);
    at = target.writeUInt32BE(keyBytes, at) + keyBytes;
    const end = topic.codec.encodeInto(message, target, at + LENGTH_BYTES);
    if (end < 0) return undefined;
    target.writeUInt32BE(end - at - LENGTH_BYTES, at);
    at = end;
  }
  return target.subarray(0, at);
}

/** An outbox row's payload: each message's key and single-object value, each after its length. */
export function packBatch<Message>(topic: Topic<Message>, messages: Message[]): Buffer {
  for (let size = messages.length * GUESSED_MESSAGE_BYTES + 1024; ; size *= 4) {
    const packed = packInto(Buffer.allocUnsafe(size), topic, messages);
    if (packed) return packed;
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
