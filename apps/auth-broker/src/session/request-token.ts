import { SignJWT } from 'jose';
import { type XandrClient, XandrError } from '#xandr';
import type { Credential } from './credentials.js';

/** A login holds a transaction open for its lock, and Postgres ends one that is silent for 45 seconds. */
const DEADLINE_MS = 25_000;
const FITS_A_HEADER = /^[\x20-\x7e]+$/;

async function loginCall(
  username: string,
  credential: Credential,
): Promise<{ path: string; body: unknown; secret: string }> {
  if (credential.method === 'password') {
    const { password } = credential;
    return { path: '/auth', body: { auth: { username, password } }, secret: password };
  }
  const jwt = await new SignJWT({ sub: username })
    .setProtectedHeader({ alg: 'RS256', typ: 'JWT', kid: credential.keyName })
    .setIssuedAt()
    .sign(credential.privateKey);
  return { path: '/v2/auth/jwt', body: jwt, secret: jwt };
}

/** One request to Xandr, never repeated here: every login has to be counted. */
export async function requestToken(
  xandr: XandrClient,
  username: string,
  credential: Credential,
): Promise<string> {
  const { path, ...call } = await loginCall(username, credential);
  const { token } = await xandr.post(path, {
    ...call,
    attempts: 1,
    signal: AbortSignal.timeout(DEADLINE_MS),
  });
  if (typeof token === 'string' && FITS_A_HEADER.test(token)) return token;
  throw new XandrError('uncertain', `POST ${path}: the reply holds no token`);
}
