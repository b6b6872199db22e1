import { generateKeyPairSync } from 'node:crypto';
import { afterEach, expect, test } from '@jest/globals';
import { SignJWT } from 'jose';
import { logIn, responseOf, startSeat, stopSeats } from '../fixtures/seat.js';

afterEach(stopSeats);

const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
const pem = publicKey.export({ type: 'spki', format: 'pem' }).toString();

async function jwtLogin(
  url,
  { kid = 'main', sub = 'sandbox', age = 0, key = privateKey, alg = 'RS256' } = {},
) {
  const body = await new SignJWT({ sub })
    .setProtectedHeader({ alg, kid })
    .setIssuedAt(Date.now() / 1000 - age)
    .sign(key);
  return responseOf(fetch(`${url}/v2/auth/jwt`, { method: 'POST', body }));
}

test('a JWT needs the right key, name, subject, algorithm and age', async () => {
  const { url } = await startSeat({ publicKeys: { main: pem } });
  expect((await jwtLogin(url)).token).toMatch(/^authn:/);
  const stranger = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey;
  for (const flaw of [
    { kid: 'other' },
    { sub: 'other' },
    { age: 3600 },
    { key: stranger },
    { alg: 'PS256' },
  ]) {
    expect((await jwtLogin(url, flaw)).error_id).toBe('NOAUTH');
  }
});

test('a registered key logs in until it is deactivated', async () => {
  const seat = await startSeat();
  const { user } = await seat.api('GET', '/user?current');
  const path = `/public-key?user_id=${user.id}`;
  await seat.api('POST', path, { 'public-key': { name: 'main', user_id: user.id, encoded_value: pem } });
  const headers = { authorization: (await jwtLogin(seat.url)).token };
  expect((await fetch(`${seat.url}/user?current`, { headers })).status).toBe(200);
  const [key] = (await seat.api('GET', path))['public-keys'];
  await seat.api('PUT', `${path}&key_id=${key.id}`, { 'public-key': { active: false } });
  expect((await fetch(`${seat.url}/user?current`, { headers })).status).toBe(401);
  expect((await jwtLogin(seat.url)).error_id).toBe('NOAUTH');
});

test('the eleventh successful login is refused and recorded', async () => {
  const seat = await startSeat();
  expect((await logIn(seat.url, 'wrong')).error_id).toBe('NOAUTH');
  for (let login = 2; login <= 10; login++) expect((await logIn(seat.url)).status).toBe('OK');
  expect((await logIn(seat.url)).error_code).toBe('RATE_EXCEEDED');
  expect(await seat.breaches()).toMatchObject([{ rule: 'login-rate' }]);
  expect(JSON.stringify(await seat.calls())).not.toContain('password');
});

test('an expired token gets NOAUTH', async () => {
  const seat = await startSeat();
  await seat.expireTokens();
  expect((await seat.api('GET', '/segment')).error_id).toBe('NOAUTH');
});
