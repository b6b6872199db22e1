import type { Admin } from 'kafkajs';
import type { AudiencesReply, DeliveriesStatus } from '#contracts';
import type { Stack } from '../../support/stack.js';
import type { Rig } from '../rig/rig.js';
import { INPUT_TOPICS } from '../workload/crm.js';
import { read } from './read.js';

type Counts = Record<string, number>;

const QUEUED_PAIRS = `SELECT ${['resends', 'doubtful_pairs']
  .map(
    (table) =>
      `(SELECT coalesce(max(id) - min(id) + 1, 0)::integer FROM audience_ingest.${table}) AS ${table}`,
  )
  .join()}`;

async function countUnread(admin: Admin, topics: string[]): Promise<number[]> {
  const read = new Map<string, number>();
  for (const { groupId } of (await admin.listGroups()).groups)
    for (const { topic, partitions } of await admin.fetchOffsets({ groupId }))
      for (const { partition, offset } of partitions) read.set(`${topic} ${partition}`, Number(offset));
  const unreadOf = async (topic: string): Promise<number> =>
    (await admin.fetchTopicOffsets(topic))
      .map(({ partition, high }) => Number(high) - Math.max(0, read.get(`${topic} ${partition}`) ?? 0))
      .reduce((sum, count) => sum + count);
  const counts: number[] = [];
  for (const topic of topics) counts.push(await unreadOf(topic));
  return counts;
}

/** By topic, the input and the changes that their readers have not yet committed. */
export async function unreadMessages(stack: Stack): Promise<Counts> {
  const names = [...INPUT_TOPICS, 'membership.changes'];
  const topics = names.map((name) => stack.topicPrefix + name);
  const counts = await stack.administer((admin) => countUnread(admin, topics));
  return Object.fromEntries(names.map((name, index) => [name, counts[index]!]));
}

/** Each queue that is not empty, or why it cannot be counted. */
export async function backlog({ stack, postgres }: Rig): Promise<string[]> {
  const parts: Promise<Counts>[] = [
    read<AudiencesReply>(stack, '/v1/audiences').then(({ events_waiting, messages_waiting }) => ({
      events_waiting,
      messages_waiting,
    })),
    postgres.query<Counts>(stack.databaseUrl, QUEUED_PAIRS).then(([row]) => row!),
    unreadMessages(stack),
    read<DeliveriesStatus>(stack, '/v1/deliveries').then(({ waiting, files }) => ({ waiting, ...files })),
  ];
  return (await Promise.allSettled(parts)).flatMap((part) =>
    part.status === 'rejected'
      ? String(part.reason).slice(0, 100)
      : Object.entries(part.value).flatMap(([name, count]) => (count > 0 ? `${name}: ${count}` : [])),
  );
}
