const SEED = 0x9747b28c;
const MIX = 0x5bd1e995;

function murmur2(key: Buffer): number {
  const tail = key.length % 4;
  const words = key.length - tail;
  let hash = SEED ^ key.length;
  for (let at = 0; at < words; at += 4) {
    const word = Math.imul(key.readInt32LE(at), MIX);
    hash = Math.imul(hash, MIX) ^ Math.imul(word ^ (word >>> 24), MIX);
  }
  if (tail > 0) hash = Math.imul(hash ^ key.readUIntLE(words, tail), MIX);
  hash = Math.imul(hash ^ (hash >>> 13), MIX);
  return hash ^ (hash >>> 15);
}

/** The partition that Kafka's Java client would choose, so that stream processors can join on the key. */
export function partitionOf(key: Buffer, partitions: number): number {
  return (murmur2(key) & 0x7fffffff) % partitions;
}
