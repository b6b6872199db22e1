import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { afterEach, describe, expect, test } from '@jest/globals';
import { deliveries as deliveriesTopic, membershipChanges, segmentAdoptions } from '#contracts';
import { eventually, useStack } from '../support/index.js';
import {
  AUDIENCE_SERVICES,
  deliveries,
  event,
  send,
  untilMembers,
  untilSettled,
  untilStatus,
} from './delivery-steps.js';

// Each service runs as its own process, through `serve`.
const stack = useStack({
  services: AUDIENCE_SERVICES,
  replicas: 1,
  sandbox: { uploadIntervalMs: 200, segmentWarmupMs: 300 },
  env: { FLIGHTLINE_UPLOAD_INTERVAL: '200ms', FLIGHTLINE_SEGMENT_WARMUP: '300ms' },
});

const uploads = async () => (await stack.sandbox.jobs()).filter((job) => job.bytes > 0);
const at = (minute) => ({ occurred_at: `2025-01-01T00:0${minute}:00Z` });

async function operationsSince(jobsBefore) {
  const known = new Set(jobsBefore.map((job) => job.job_id));
  const jobs = (await uploads()).filter((job) => !known.has(job.job_id));
  const records = await Promise.all(jobs.map((job) => Array.fromAsync(stack.sandbox.records(job.job_id))));
  return records.flat().flatMap((record) => record.segments);
}

/** Shows that all events sent before it have been dealt with. */
async function untilDrained(audience, expected) {
  await eventually(async () =>
    expect((await stack.api('GET', '/v1/audiences')).body).toMatchObject({
      events_waiting: 0,
      messages_waiting: 0,
    }),
  );
  await eventually(async () => {
    const published = (await stack.read(membershipChanges)).filter((change) => change.audience === audience);
    const newest = Math.max(...published.map((change) => change.version));
    const [filed] = await stack.sql('SELECT max(version)::float8 AS version FROM avro_encoder.sent');
    expect(filed.version).toBeGreaterThanOrEqual(newest);
  });
  await untilMembers(stack, audience, expected);
  await untilSettled(stack);
}

afterEach(async () => {
  await stack.sandbox.clearFaults();
  await stack.sandbox.releaseJobs();
  await untilSettled(stack);
  expect(await stack.sandbox.breaches()).toEqual([]);
});

describe('1. accepted means kept', () => {
  test('an outage of Xandr delays an event and rejects nothing', async () => {
    await stack.sandbox.fail({ kind: 'bad_gateway', times: 100_000 });
    await send(stack, event('add', 'outage', '11'));
    await eventually(async () => expect((await stack.sandbox.faults())[0].hits).toBeGreaterThan(1));
    await untilStatus(stack, (status) => status.waiting === 1);

    await stack.sandbox.clearFaults();
    await untilMembers(stack, 'outage', ['xandr:11']);
    expect((await stack.api('GET', '/v1/audiences')).body.rejects).toBe(0);
  });

  test('an encoder killed during its upload sends nothing twice and loses nothing', async () => {
    const before = await uploads();
    await stack.sandbox.fail({ kind: 'hold_reply', path: '/segment-upload' });
    await send(stack, event('add', 'killed', '12'));
    await eventually(async () => expect((await stack.sandbox.faults())[0].holding).toBe(1));
    const [encoder] = stack.processes('avro-encoder');
    await encoder.kill();
    await send(stack, event('add', 'killed', '13'));
    await encoder.start();

    await untilMembers(stack, 'killed', ['xandr:12', 'xandr:13']);
    expect(await operationsSince(before)).toHaveLength(2);
  });

  test('a lost reply to the creation of a segment, or to an upload, doubles nothing', async () => {
    const before = await uploads();
    await stack.sandbox.clearCalls();
    await stack.sandbox.fail({ kind: 'drop_reply', method: 'POST', path: '/segment', body: 'lost-reply' });
    await stack.sandbox.fail({ kind: 'drop_reply', path: '/segment-upload' });
    await send(stack, event('add', 'lost-reply', '14'));
    await untilDrained('lost-reply', ['xandr:14']);

    expect((await stack.sandbox.faults()).map((fault) => fault.hits)).toEqual([1, 1]);
    const calls = await stack.sandbox.calls();
    expect(calls.filter((call) => call.method === 'POST' && call.path === '/segment')).toHaveLength(1);
    expect(await uploads()).toHaveLength(before.length + 1);
    expect(await stack.read(segmentAdoptions)).toEqual([]);
    expect((await deliveries(stack)).jobs[0]).toMatchObject({
      status: 'completed',
      counters: { num_valid: 1 },
    });
  });
});

test('2. the latest fact wins, a removal wins a tie, and a late add brings nobody back', async () => {
  await send(stack, event('add', 'latest', '21', at(1)), event('add', 'latest', '22', at(1)));
  await untilMembers(stack, 'latest', ['xandr:21', 'xandr:22']);
  await send(stack, event('remove', 'latest', '21', at(3)), event('remove', 'latest', '22', at(1)));
  await untilMembers(stack, 'latest', []);

  await send(
    stack,
    event('add', 'latest', '21', at(2)),
    event('add', 'latest', '22', at(1)),
    event('add', 'latest', '23', at(5)),
    event('remove', 'latest', '23', at(4)),
  );
  await untilDrained('latest', ['xandr:23']);
});

test('3. add, remove, add ends as a member while jobs finish in reverse order', async () => {
  await stack.sandbox.holdJobs();
  await send(stack, event('add', 'order', '31'));
  await untilStatus(stack, (status) => status.files.in_flight === 1);
  // The removal waits for the first job. Another user does not.
  await send(stack, event('remove', 'order', '31'), event('add', 'order', '32'));
  await untilStatus(stack, (status) => status.files.in_flight === 2 && status.waiting === 1);
  await untilStatus(stack, ({ jobs }) => jobs[0].status === 'processing');
  const [second, first] = (await deliveries(stack)).jobs;
  expect(second).toMatchObject({ adds: 1, removals: 0 });
  await stack.sandbox.releaseJobs({ jobIds: [second.job_id, first.job_id] });

  await untilStatus(stack, ({ jobs }) => jobs[0].removals === 1 && jobs[0].status === 'processing');
  await send(stack, event('add', 'order', '31'), event('add', 'order', '33'));
  await untilStatus(stack, (status) => status.files.in_flight === 2 && status.waiting === 1);
  await untilStatus(stack, ({ jobs }) => jobs[0].status === 'processing');
  await stack.sandbox.releaseJobs({ order: 'reverse' });

  await untilDrained('order', ['xandr:31', 'xandr:32', 'xandr:33']);
});

describe('4. IDs are exact', () => {
  const python = ['/usr/bin/python3', 'python3'].find(
    (bin) => spawnSync(bin, ['-c', 'import avro']).status === 0,
  );
  const script = fileURLToPath(new URL('read_avro.py', import.meta.url));

  test('as strings and as bare JSON numbers, past 2^53 and at 2^63-1', async () => {
    const lines = ['"9007199254740993"', '9223372036854775807', '9007199254740995'].map(
      (id) => `{"action":"add","audience":"exact","ids":[{"type":"xandr","id":${id}}]}\n`,
    );
    await stack.api('POST', '/v1/events', lines.join(''), {
      headers: { 'content-type': 'application/x-ndjson' },
    });
    await untilMembers(stack, 'exact', [
      'xandr:9007199254740993',
      'xandr:9007199254740995',
      'xandr:9223372036854775807',
    ]);
  });

  (python || process.env.CI ? test : test.skip)(
    "in the uploads, as Apache's Python Avro reads them",
    async () => {
      const known = new Set((await uploads()).map((job) => job.job_id));
      const device = '958cba26-f338-43f3-8bb0-ed821582daae';
      const ids = [
        { type: 'xandr', id: '9223372036854775807' },
        { type: 'idfa', id: device.toUpperCase() },
        { type: 'tifa', id: device },
        { type: 'ifa', ifa_type: 'atif', id: '99136473264876328' },
        { type: 'external', member_id: 958, id: 'client\\1' },
        { type: 'eid', source: 'liveramp.com', id: 'XY:ü123' },
      ];
      const starts_at = new Date(Math.floor(Date.now() / 1000) * 1000 - 60_000);
      await send(stack, { action: 'add', audience: 'kinds', ids, value: 310, ttl_minutes: 43200, starts_at });
      await eventually(async () => expect(await stack.sandbox.members('kinds')).toHaveLength(ids.length));

      const files = [];
      for (const { job_id } of (await uploads()).filter((job) => !known.has(job.job_id))) {
        const run = spawnSync(python, [script], { input: await stack.sandbox.file(job_id) });
        expect(String(run.stderr)).toBe('');
        files.push(JSON.parse(String(run.stdout)));
      }
      const uids = (domains) =>
        files
          .filter((file) => file.domains.length === domains)
          .flatMap((file) => file.records.map(({ uid }) => uid));
      expect(uids(10)).toEqual([{ id: device, domain: 'tifa' }]);
      expect(new Set(uids(7))).toEqual(
        new Set([
          '9223372036854775807',
          { id: device, domain: 'idfa' },
          { id: '99136473264876328', type: 'atif' },
          { id: 'client\\1', member_id: 958 },
          { source: 'liveramp.com', id: 'XY:ü123' },
        ]),
      );
      const { id } = (await stack.sandbox.segments()).find((segment) => segment.code === 'kinds');
      expect(files[0].codec).toBe('deflate');
      expect(files[0].records[0].segments).toEqual([
        { id, code: '', member_id: 0, expiration: 43200, timestamp: starts_at.getTime() / 1000, value: 310 },
      ]);
    },
  );
});

describe('5. only changes travel', () => {
  test('what Xandr already has is not sent again', async () => {
    const before = await uploads();
    const events = ['51', '52'].map((id) => event('add', 'once', id));
    await send(stack, ...events);
    await untilMembers(stack, 'once', ['xandr:51', 'xandr:52']);
    await send(stack, ...events, event('add', 'once', '53'));
    await untilDrained('once', ['xandr:51', 'xandr:52', 'xandr:53']);

    expect(await operationsSince(before)).toHaveLength(3);
  });

  test('3,500 tiny audiences go out in a few jobs, with at most 1,800 segments a record', async () => {
    const before = await uploads();
    await send(stack, ...Array.from({ length: 3500 }, (_, index) => event('add', `tiny-${index}`, '54')));
    await eventually(
      async () => {
        const filled = (await stack.sandbox.segments()).filter(
          (each) => each.code.startsWith('tiny-') && each.members === 1,
        );
        expect(filled.length).toBe(3500);
      },
      { timeoutMs: 200_000, intervalMs: 500 },
    );

    expect((await uploads()).length - before.length).toBeLessThanOrEqual(8);
    expect(await operationsSince(before)).toHaveLength(3500);
  }, 240_000);
});

test("every job's outcome is on `deliveries`, with Xandr's counters", async () => {
  const jobs = await uploads();
  expect(jobs.length).toBeGreaterThan(0);
  await eventually(async () => {
    const outcomes = new Map((await stack.read(deliveriesTopic)).map((each) => [each.job_id, each]));
    for (const { job_id, num_valid, records, bytes } of jobs)
      expect(outcomes.get(job_id)).toMatchObject({
        file_status: 'delivered',
        job_status: 'completed',
        num_valid,
        records,
        bytes,
      });
  });
});
