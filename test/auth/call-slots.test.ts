import { afterEach, expect, test } from '@jest/globals';
import { CALL_SLOTS, PostgresCallSlots, XandrClient } from '#xandr';
import { eventually, useStack } from '../support/index.js';

const stack = useStack({ services: [], replicas: 1 });
const opened: PostgresCallSlots[] = [];
afterEach(() => Promise.all(opened.splice(0).map((slots) => slots.close())));

/** Each stands for one process. */
function slotsNamed(application_name, connectionString = stack.databaseUrl) {
  opened.push(new PostgresCallSlots({ connectionString, application_name }));
  return opened.at(-1)!;
}

const patiently = () => AbortSignal.timeout(60_000);
const takeAll = (slots) => Promise.all(Array.from({ length: CALL_SLOTS }, () => slots.acquire(patiently())));

test('three processes with 120 calls use 14 at once, and no more', async () => {
  const { sandbox } = stack;
  const clients = ['a', 'b', 'c'].map(
    (name) => new XandrClient({ apiUrl: sandbox.url, memberId: 958, slots: slotsNamed(name) }),
  );
  const body = { auth: { username: 'sandbox', password: 'sandbox' } };
  const { token } = await clients[0].post<any>('/auth', { body });
  await sandbox.configure({ latencyMs: 50 });
  await sandbox.fail({ kind: 'hold_reply', path: '/segment', times: 1000 });
  const calls = Array.from({ length: 120 }, (_, turn) =>
    clients[turn % 3].withTokens({ token: async () => token }).get('/segment'),
  );
  await eventually(async () => (await sandbox.faults())[0].holding >= CALL_SLOTS);
  await sandbox.clearFaults();
  await Promise.all(calls);
  expect(Math.max(...(await sandbox.calls()).map(({ concurrent }) => concurrent))).toBe(14);
  expect(await sandbox.breaches()).toEqual([]);
});

test('the slots of a lost connection are free at once, and their owner reconnects', async () => {
  const [first, second] = [slotsNamed('first'), slotsNamed('second')];
  const stale = await takeAll(first);
  await expect(second.acquire(AbortSignal.timeout(300))).rejects.toThrow(/abort/i);
  await stack.sql(
    "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = 'first' AND datname = current_database()",
  );
  for (const release of [...(await takeAll(second)), ...stale]) release();
  expect(await takeAll(first)).toHaveLength(CALL_SLOTS);
});

test('without Postgres a write is not sent, and says so', async () => {
  const slots = slotsNamed('lost', `${stack.databaseUrl}_missing`);
  const client = new XandrClient({ apiUrl: 'http://127.0.0.1:1', memberId: 958, attempts: 1, slots });
  await expect(client.post('/segment')).rejects.toMatchObject({
    kind: 'unavailable',
    message: expect.stringContaining('no call slot'),
  });
});
