import { afterEach, expect, jest, test } from '@jest/globals';
import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose';
import { BrokerKeys } from './broker-keys.js';
import { verifySignedToken } from './signed-token.js';

const [own, stranger] = [await generateKeyPair('ES256'), await generateKeyPair('ES256')];
const jwk = { ...(await exportJWK(own.publicKey)), kid: 'one', alg: 'ES256' };
const claims = {
  iss: 'flightline',
  aud: 'flightline',
  sub: 'crm',
  jti: 'id',
  scope: 'events read',
  exp: 4e9,
};
const sign = (changes = {}, key: any = own.privateKey, header = {}) =>
  new SignJWT({ ...claims, ...changes })
    .setProtectedHeader({ alg: 'ES256', kid: 'one', ...header })
    .sign(key);

function broker() {
  const state = { keys: [jwk], revoked: [] as string[], down: false, asked: 0 };
  const keys = new BrokerKeys(async () => {
    state.asked++;
    if (state.down) throw new Error('down');
    return { keys: state.keys, revoked: state.revoked };
  });
  const verify = async (token) => verifySignedToken(await token, keys);
  return Object.assign(state, { verify });
}

const pass = (ms) => {
  const later = performance.now() + ms;
  jest.spyOn(performance, 'now').mockReturnValue(later);
};
afterEach(() => void jest.restoreAllMocks());

test('a token gives its name and scopes, but never the lease', async () => {
  expect(await broker().verify(sign({ scope: 'read lease' }))).toEqual({ name: 'crm', scopes: ['read'] });
});

test.each([
  ['that is no JWT', 'hunter2', 'invalid_token'],
  ['without a signature', new UnsecuredJWT(claims).encode(), 'invalid_token'],
  ['signed by another key', sign({}, stranger.privateKey), 'invalid_token'],
  ['of another deployment', sign({}, stranger.privateKey, { kid: 'two' }), 'invalid_token'],
  ['signed with HMAC', sign({}, Buffer.from(JSON.stringify(jwk)), { alg: 'HS256' }), 'invalid_token'],
  ['for another audience', sign({ aud: 'other' }), 'invalid_token'],
  ['that never expires', sign({ exp: undefined }), 'invalid_token'],
  ['that has expired', sign({ exp: 1 }), 'expired_token'],
])('refuses a token %s', async (_flaw, token, code) => {
  await expect(broker().verify(token)).rejects.toMatchObject({ status: 401, code });
});

test('a revocation holds after five seconds, and requests share one copy', async () => {
  const state = broker();
  const token = await sign();
  await Promise.all(Array.from({ length: 20 }, () => state.verify(token)));
  expect(state.asked).toBe(1);
  state.revoked = ['id'];
  pass(5001);
  await expect(state.verify(token)).rejects.toMatchObject({ code: 'revoked_token' });
});

test('the first token of a new key works at once', async () => {
  const state = broker();
  state.keys = [];
  await expect(state.verify(sign())).rejects.toMatchObject({ status: 401 });
  state.keys = [jwk];
  expect(await state.verify(sign())).toMatchObject({ name: 'crm' });
});

test('without the broker tokens work for five minutes, and then get 503 and not 401', async () => {
  const state = broker();
  await state.verify(sign());
  state.down = true;
  pass(290_000);
  await state.verify(sign());
  await state.verify(sign());
  expect(state.asked).toBe(2);
  pass(11_000);
  await expect(state.verify(sign())).rejects.toMatchObject({ status: 503 });
});
