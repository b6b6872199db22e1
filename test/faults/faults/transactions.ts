import kafkajs, { type Message, type Producer, type Transaction } from 'kafkajs';
import type { Rig } from '../rig/rig.js';
import { PARTITIONS, sendTo } from '../workload/send-to.js';
import type { Workload } from '../workload/workload.js';
import type { Fault } from './fault.js';

/** The key of the marker with which Kafka aborts a transaction. */
const LOOKS_LIKE_A_MARKER = Buffer.alloc(4);

function producerOf({ stack }: Rig, transactionalId: string): Producer {
  return stack.kafka.producer({
    transactionalId,
    transactionTimeout: 5000,
    idempotent: true,
    maxInFlightRequests: 1,
    createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
  });
}

/** Three transactions overlap on one partition. The two later ones abort, the last first, and the first commits. */
export function abortTransactions({ events, crm }: Workload): Fault {
  let made = 0;
  return {
    name: 'producers abort overlapping transactions',
    async strike(rig, random) {
      const [topic, partition] = [`${rig.stack.topicPrefix}crm.events`, random.below(PARTITIONS)];
      const producers = [0, 1, 2].map(() => producerOf(rig, `crm-${++made}`));
      const send = (transaction: Transaction, values: string[]): Promise<unknown> => {
        const keyOf = (index: number): Buffer | null => (index === 1 ? LOOKS_LIKE_A_MARKER : null);
        const messages = values.map((value, index): Message => ({ key: keyOf(index), value }));
        return sendTo(transaction, topic, partition, messages);
      };
      const real = Array.from({ length: 20 }, () => events.next());
      try {
        await Promise.all(producers.map((producer) => producer.connect()));
        const [kept, ...aborted] = await Promise.all(producers.map((producer) => producer.transaction()));
        await send(kept!, real.slice(0, 10));
        for (const transaction of aborted) await send(transaction, events.neverCommitted());
        for (const transaction of aborted.reverse()) {
          await send(transaction, events.neverCommitted());
          await transaction.abort();
        }
        await send(kept!, real.slice(10));
        await kept!.commit();
        return true;
      } catch {
        // Another fault has Kafka down. The broker aborts what stays open.
        await crm.produceEvents(real);
        return false;
      } finally {
        await Promise.allSettled(producers.map((producer) => producer.disconnect()));
      }
    },
  };
}
