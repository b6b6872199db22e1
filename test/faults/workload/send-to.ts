import type { Message, Producer } from 'kafkajs';

export const PARTITIONS = 2;

/**
 * One partition a send, and its confirmation checked. When a partition's leader changes, kafkajs may resolve a send
 * without having written that partition's messages.
 */
export async function sendTo(
  sender: Pick<Producer, 'send'>,
  topic: string,
  partition: number,
  messages: Message[],
): Promise<void> {
  const replies = await sender.send({
    topic,
    messages: messages.map((message) => ({ ...message, partition })),
  });
  if (!replies.some((reply) => reply?.partition === partition))
    throw new Error(`No broker confirmed partition ${partition} of ${topic}.`);
}
