import { beforeAll, expect, test } from '@jest/globals';
import { eventually, useStack } from '../support/index.js';
import { add, ingestHelpers, remove, xandr } from './ingest-helpers.js';

const DEVICE = '958cba26-f338-43f3-8bb0-ed821582daae';
const stack = useStack({ services: ['auth-broker', 'audience-ingest', 'avro-encoder'] });
const { send } = ingestHelpers(stack);
const trace = async (...args) => (await stack.cli(['trace', ...args])).stdout;

beforeAll(async () => {
  await send(
    { action: 'identify', contact: 'ann', ids: [{ type: 'idfa', id: DEVICE }], traits: { tier: 'gold' } },
    { id: 'evt-1', action: 'add', contact: 'ann', audience: 'vip', value: 310 },
    add('vip', 1),
    add('vip', 2),
    add('gone', 2, { ttl_minutes: 1, occurred_at: '2026-01-01T00:00:00Z' }),
  );
  await eventually(async () => expect(await stack.sandbox.members('vip')).toHaveLength(3));
  await send({ id: 'evt-2', action: 'opt_out', ids: [xandr(1)] }, remove('vip', 2, { id: 'evt-3' }));
  await eventually(async () => expect(await stack.sandbox.members('vip')).toHaveLength(1));
  await eventually(
    async () => (await stack.api('GET', '/v1/deliveries')).body.oldest_undelivered_at === null,
  );
});

test('a bare ID leads to the deciding event, the file and the Xandr job', async () => {
  const [job] = await stack.sandbox.jobs();
  const text = await trace(DEVICE.toUpperCase());
  expect(text).toContain(
    `idfa:${DEVICE} (contacts: ann)\n  vip: member (value 310)\n    contact "ann" was added by "evt-1" at`,
  );
  expect(text).toContain(`the add went in file 1; Xandr job ${job.job_id} completed`);
  expect(text).toContain('Xandr confirms jobs, not single users');
});

test('it says why a user is not in an audience', async () => {
  expect(await trace('1')).toMatch(
    /consent: opted out at .*\n {2}vip: not a member\n {4}opted out by "evt-2" at .*\n {4}the removal went in file/,
  );
  expect(await trace('xandr:2', '--audience', 'vip')).toMatch(
    /^xandr:2\n {2}vip: not a member\n {4}removed by "evt-3"/,
  );
  expect(await trace('2')).toContain('and lapsed at 2026-01-01T00:01:00.000Z');
  expect(await trace('3')).toContain('Nothing is stored');
});

test('a contact is traced with its IDs', async () => {
  const { contact, users, deliveries } = JSON.parse(await trace('--contact', 'ann', '--json'));
  expect(contact).toMatchObject({ contact: 'ann', traits: { tier: 'gold' }, user_keys: [`idfa:${DEVICE}`] });
  expect(users[0].audiences).toMatchObject([
    { audience: 'vip', member: true, facts: [{ through: 'contact', source_id: 'evt-1' }] },
  ]);
  expect(deliveries).toMatchObject([{ action: 'add', status: 'delivered' }]);
});

test('`status` shows audiences, what waits, the match rate and recent jobs', async () => {
  const { code, stdout } = await stack.cli(['status']);
  expect(code).toBe(0);
  expect(stdout).toMatch(/^vip +1 +0 +\d+ +ready/m);
  expect(stdout).toContain('Changes waiting for a file: 0.');
  expect(stdout).toContain('Match rate over the last 24 hours: 100.0%');
  expect(stdout).toContain((await stack.sandbox.jobs())[0].job_id);
});
