import { randomUUID } from 'node:crypto';
import { membershipChanges, type MembershipChange } from '#contracts';
import type { Workspace } from '../../support/workspace.js';

/** Hands over each change published from now on, as soon as it is on the topic. Returns how to stop. */
export async function followChanges(
  { kafka, topicPrefix }: Workspace,
  onChange: (change: MembershipChange) => void,
): Promise<() => Promise<void>> {
  const consumer = kafka.consumer({ groupId: `bench-${randomUUID()}`, maxWaitTimeInMs: 500 });
  const fetched = new Promise((resolve) => consumer.on(consumer.events.FETCH, resolve));
  await consumer.subscribe({ topic: topicPrefix + membershipChanges.name });
  await consumer.run({
    autoCommit: false,
    eachBatch({ batch }) {
      for (const { value } of batch.messages) onChange(membershipChanges.codec.decode(value!, true));
      return Promise.resolve();
    },
  });
  await fetched;
  return () => consumer.disconnect();
}
