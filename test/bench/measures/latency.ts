import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../../support/eventually.js';
import { EventStream, toJsonLine } from '../data/events.js';
import { inBatches, indexes } from '../data/files.js';
import { median, percentile, type Bench } from '../rig/bench.js';
import { followChanges } from '../rig/follow-changes.js';
import { Pipeline } from '../rig/pipeline.js';
import { httpRun } from './http.js';
import { emptyRate } from './kafka.js';

const REQUESTS_PER_SECOND = 20;

/** For each event, the milliseconds from its 202 to its change on the topic. Requests keep time, answered or not. */
async function delaysAt(pipeline: Pipeline, events: EventStream, perRequest: number): Promise<number[]> {
  const bodies = Array.from(inBatches(indexes(events.count), perRequest), (batch) =>
    Buffer.from(batch.map((index) => toJsonLine(events.add(index))).join('')),
  );
  const seenAt = new Map<number, number>();
  const stopFollowing = await followChanges(pipeline.stack, ({ source_id }) => {
    const index = Number(source_id?.slice('evt-'.length));
    if (!seenAt.has(index)) seenAt.set(index, performance.now());
  });
  const acceptedAt = await Promise.all(
    bodies.map(async (body, request) => {
      await sleep((request * 1000) / REQUESTS_PER_SECOND);
      await pipeline.postEvents(body);
      return performance.now();
    }),
  );
  await eventually(() => seenAt.size === events.count).finally(stopFollowing);
  return Array.from(indexes(events.count), (index) =>
    Math.max(0, seenAt.get(index)! - acceptedAt[Math.floor(index / perRequest)]!),
  );
}

export async function latency(bench: Bench): Promise<void> {
  const topRate = Math.max(await bench.once(emptyRate), (await bench.once(httpRun)).rate);
  const perRequest = Math.ceil(topRate / 5 / REQUESTS_PER_SECOND);
  const seconds = Math.max(3, Math.round(20 * bench.scale));
  const events = new EventStream(bench.seeded, perRequest * REQUESTS_PER_SECOND * seconds);
  await Pipeline.run(bench, async (pipeline) => {
    const delays = await delaysAt(pipeline, events, perRequest);
    bench.report.add('latency: offered', perRequest * REQUESTS_PER_SECOND, 'events/s');
    bench.report.add('latency: 202 to membership.changes, median', median(delays), 'ms');
    bench.report.add('latency: 202 to membership.changes, 99th percentile', percentile(delays, 0.99), 'ms', {
      atMost: 1000,
    });
    pipeline.reportMemory('latency');
  });
}
