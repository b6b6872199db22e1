import { generateKeyPairSync } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { readSettings } from '#service';
import { brokerSettings } from './settings.js';

const dir = mkdtempSync(join(tmpdir(), 'flightline-keys-'));
afterAll(() => rmSync(dir, { recursive: true }));

const seat = { XANDR_API_URL: 'http://127.0.0.1:1', XANDR_MEMBER_ID: '1', XANDR_USERNAME: 'user' };
const rsa = generateKeyPairSync('rsa', { modulusLength: 2048 });
const pem = (key, type = 'pkcs8', more = {}) => key.export({ type, format: 'pem', ...more });
const read = (env) => readSettings({ ...seat, ...env }, [brokerSettings])[0];

function withKey(text) {
  writeFileSync(join(dir, 'key.pem'), text);
  return read({ XANDR_PRIVATE_KEY_FILE: join(dir, 'key.pem'), XANDR_KEY_NAME: 'main' });
}

test.each([
  ['PKCS#1', pem(rsa.privateKey, 'pkcs1')],
  ['PKCS#8', pem(rsa.privateKey)],
  ['Windows line ends and a byte order mark', `\uFEFF${pem(rsa.privateKey).replaceAll('\n', '\r\n')}`],
])('reads a key with %s', (_form, text) => {
  expect(withKey(text).XANDR_PRIVATE_KEY_FILE.equals(rsa.privateKey)).toBe(true);
});

test.each([
  ['a public key, not the private one', pem(rsa.publicKey, 'spki')],
  ['a passphrase', pem(rsa.privateKey, 'pkcs8', { cipher: 'aes-128-cbc', passphrase: 'x' })],
  ['1024 bits', pem(generateKeyPairSync('rsa', { modulusLength: 1024 }).privateKey)],
  ['RSA only', pem(generateKeyPairSync('ed25519').privateKey)],
  ['PEM form', 'hunter2'],
])('names the fault of a key file: %s', (fault, text) => {
  expect(() => withKey(text)).toThrow(new RegExp(`^bad settings:\\s+XANDR_PRIVATE_KEY_FILE .*${fault}.*$`));
});

test('asks for credentials along with the other faults', () => {
  expect(() => read({ XANDR_MEMBER_ID: 'x' })).toThrow(/XANDR_MEMBER_ID[^]*or XANDR_PASSWORD/);
  expect(() => read({ XANDR_KEY_NAME: 'main' })).toThrow('must be set together');
});
