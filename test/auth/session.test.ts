import { generateKeyPairSync } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { beforeEach, expect, test } from '@jest/globals';
import { authEvents, LEASE_PATH } from '#contracts';
import { callApi, eventually, useStack } from '../support/index.js';
import { ageLogins, dumpBroker, lease, loginsSeen } from './broker.js';

const PASSWORD = 'Corr3ct "horse" battery';
const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
const stack = useStack({
  services: ['auth-broker'],
  replicas: 2,
  env: { FLIGHTLINE_LOG_LEVEL: 'debug' },
  sandbox: { password: PASSWORD, publicKeys: { main: publicKey.export({ type: 'spki', format: 'pem' }) } },
});

const tokensSeen = new Set<string>();
const status = async () => (await stack.api<any>('GET', '/v1/auth/session')).body;
const works = async (token) =>
  (await fetch(`${stack.sandbox.url}/user?current`, { headers: { authorization: token } })).ok;

async function token(dead?, turn?) {
  const { body, status } = await lease(stack, dead, turn);
  expect({ status, body }).toMatchObject({ status: 200 });
  tokensSeen.add(body.token);
  return body.token;
}

async function loginsDuring(work) {
  const before = (await loginsSeen(stack)).length;
  await work();
  return (await loginsSeen(stack)).slice(before);
}

const fifty = (call) => Promise.all(Array.from({ length: 50 }, (_, turn) => call(turn)));

beforeEach(() => ageLogins(stack, '2 hours'));

test('two replicas that start together share one login', async () => {
  expect(await token(undefined, 0)).toBe(await token(undefined, 1));
  expect(await works(await token())).toBe(true);
  expect(await loginsSeen(stack)).toEqual(['/auth']);
  expect(await status()).toMatchObject({ state: 'active', method: 'password', username: 'sandbox' });
});

test('fifty callers that report one dead token to two replicas cause one login', async () => {
  const dead = await token();
  await stack.sandbox.expireTokens();
  await stack.sandbox.fail({ kind: 'hold_reply', path: '/auth', forMs: 300 });
  const logins = await loginsDuring(async () => {
    const fresh = new Set(await fifty((turn) => token(dead, turn)));
    expect(fresh.size).toBe(1);
    expect(fresh).toContain(await token(dead));
  });
  expect(logins).toHaveLength(1);
  expect(await works(await token())).toBe(true);
});

test('a restart after kill -9 needs no login', async () => {
  const before = await token();
  const logins = await loginsDuring(async () => {
    await Promise.all(stack.processes().map((broker) => broker.kill().then(() => broker.start())));
    expect(await token()).toBe(before);
  });
  expect(logins).toEqual([]);
});

test("the admin token cannot lease Xandr's", async () => {
  const reply = await callApi('POST', stack.processes()[0].url + LEASE_PATH, {}, { token: stack.token });
  expect(reply.status).toBe(403);
});

test('an outage of Xandr is named, and ends by itself', async () => {
  const dead = await token();
  await stack.sandbox.fail({ kind: 'bad_gateway', path: '/auth' });
  expect((await lease(stack, dead)).body).toMatchObject({ status: 503, code: 'xandr_unavailable' });
  expect(await works(await eventually(() => token(dead)))).toBe(true);
});

test('a storm of dead tokens stops at ten logins, and goes on five minutes later', async () => {
  await stack.sandbox.configure({ loginWindowMs: 1 });
  let last = await token();
  const logins = await loginsDuring(async () => {
    for (let turn = 0; turn < 10; turn++) last = await token(last, turn);
    const replies = await fifty((turn) => lease(stack, last, turn));
    expect(new Set(replies.map(({ body }) => body.code))).toEqual(new Set(['login_limit']));
    expect((await stack.api('POST', '/v1/auth/session')).body).toMatchObject({ code: 'login_limit' });
  });
  expect(logins).toHaveLength(10);
  expect(await status()).toMatchObject({ state: 'login_limit', logins_in_window: 10 });
  await ageLogins(stack, '5 minutes');
  expect(await works(await token(last))).toBe(true);
});

test('wrong credentials are tried once and give a clear status', async () => {
  const dead = await token();
  const error = `no match for ${PASSWORD}`;
  await stack.sandbox.fail({ kind: 'error_in_200', path: '/auth', errorId: 'NOAUTH', error, times: 100 });
  const logins = await loginsDuring(async () => {
    const replies = await fifty((turn) => lease(stack, dead, turn));
    expect(new Set(replies.map(({ body }) => body.code))).toEqual(new Set(['credentials_refused']));
  });
  expect(logins).toHaveLength(1);
  const shown = await stack.cli(['session']);
  expect(shown.code).toBe(1);
  expect(shown.stdout).toMatch(/Xandr refused the password of sandbox .*no match for \[secret\]/);
  expect((await stack.api('GET', '/readyz')).status).toBe(200);

  await stack.sandbox.clearFaults();
  expect(await stack.cli(['session', '--login'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Logged in to Xandr as sandbox'),
  });
});

test('a key logs in with a JWT, and a new encryption key costs one login', async () => {
  const file = join(stack.dir, 'main.pem');
  await writeFile(file, privateKey.export({ type: 'pkcs1', format: 'pem' }));
  const logins = await loginsDuring(async () => {
    await Promise.all(stack.processes().map((broker) => broker.stop()));
    await stack.restart({
      XANDR_PRIVATE_KEY_FILE: file,
      XANDR_KEY_NAME: 'main',
      FLIGHTLINE_ENCRYPTION_KEY: 'another-encryption-key',
    });
    expect(await works(await token())).toBe(true);
  });
  expect(logins).toEqual(['/v2/auth/jwt']);
  expect(await status()).toMatchObject({ state: 'active', method: 'key', key_name: 'main' });
});

test('every login is on auth.events, and no secret is in a topic, a log or a table', async () => {
  const logins = await loginsSeen(stack);
  const events = await eventually(async () => {
    const read = await stack.read(authEvents);
    expect(new Set(read.map(({ id }) => id)).size).toBe(logins.length);
    return read;
  });
  expect(events.at(-1)).toMatchObject({ type: 'login', method: 'key', key_name: 'main' });
  expect(events.filter(({ type }) => type === 'login_failed')).toHaveLength(2);

  const written = JSON.stringify(events) + stack.logs() + (await dumpBroker(stack));
  expect(written).toContain('sealed_token');
  for (const secret of ['Corr3ct', 'PRIVATE KEY', stack.token, ...tokensSeen])
    expect(written).not.toContain(secret);
  expect(await stack.sandbox.breaches()).toEqual([]);
});
