import { beforeAll, describe, expect, test } from '@jest/globals';
import {
  createRemoteJWKSet,
  decodeJwt,
  decodeProtectedHeader,
  generateKeyPair,
  jwtVerify,
  SignJWT,
  UnsecuredJWT,
} from 'jose';
import { authEvents, TOKEN_SCOPES } from '#contracts';
import { eventually, useStack } from '../support/index.js';
import { ROUTES } from '../support/stack.js';
import { dumpBroker, leaseTokenOf } from './broker.js';

const stack = useStack();

const create = async (name, scopes, expires_in?) =>
  (await stack.api<any>('POST', '/v1/auth/tokens', { name, scopes, expires_in })).body;

describe('every route of every service', () => {
  const routes: { name: string; scopes: string[]; call: (token) => Promise<any> }[] = [];
  const byScope: Record<string, string> = {};
  const bad: Record<string, string | null> = { missing: null };
  const guarded = () => routes.filter(({ scopes }) => scopes.length > 0);

  beforeAll(async () => {
    const { paths } = (await stack.api<any>('GET', '/openapi.json')).body;
    for (const [path, operations] of Object.entries<any>(paths))
      for (const [verb, { security }] of Object.entries<any>(operations)) {
        const method = verb.toUpperCase();
        const body = method === 'GET' || method === 'DELETE' ? undefined : {};
        routes.push({
          name: `${method} ${path}`,
          scopes: security.flatMap(({ bearer }) => bearer),
          call: (token) => stack.api(method, path.replace(/\{\w+\}/g, '1'), body, { token }),
        });
      }

    // All of these claim the scope admin.
    const expired = await create('expired', ['admin'], '1s');
    const revoked = await create('revoked', ['admin']);
    await stack.api('DELETE', `/v1/auth/tokens/${revoked.id}`);
    for (const scope of TOKEN_SCOPES) byScope[scope] = (await create(`only-${scope}`, [scope])).token;
    byScope.lease = leaseTokenOf(stack);
    const claims = decodeJwt(byScope.admin);
    const [header, , signature] = byScope.events.split('.');
    Object.assign(bad, {
      expired: expired.token,
      revoked: revoked.token,
      unsigned: new UnsecuredJWT(claims).encode(),
      edited: [header, byScope.admin.split('.')[1], signature].join('.'),
      foreign: await new SignJWT(claims)
        .setProtectedHeader(decodeProtectedHeader(byScope.admin) as any)
        .sign((await generateKeyPair('ES256')).privateKey),
    });
    await eventually(() => Date.now() > Date.parse(expired.expires_at));
  });

  test('the walk covers each service that runs', () => {
    const owners = Object.keys(ROUTES).filter((service) =>
      guarded().some(({ name }) => name.includes(` ${ROUTES[service][0]}`)),
    );
    expect(owners).toEqual(stack.processes()[0].services);
  });

  test('only the published keys and the signed webhooks go without a token', () => {
    const open = routes.filter(({ scopes }) => scopes.length === 0).map(({ name }) => name);
    expect(open.filter((name) => !/^\w+ \/v1\/sources\/\{\w+\}/.test(name))).toEqual([
      'GET /.well-known/jwks.json',
    ]);
  });

  test.each([
    ['missing', 'missing_token'],
    ['expired', 'expired_token'],
    ['revoked', 'revoked_token'],
    ['unsigned', 'invalid_token'],
    ['edited', 'invalid_token'],
    ['foreign', 'invalid_token'],
  ])('refuses a token that is %s', async (flaw, code) => {
    for (const { name, call } of guarded()) {
      const { status, body } = await call(bad[flaw]);
      expect([name, status, body.code]).toEqual([name, 401, code]);
    }
  });

  test.each([...TOKEN_SCOPES, 'lease'])(
    'admits the scope %s where it is named, and nowhere else',
    async (scope) => {
      for (const { name, scopes, call } of guarded()) {
        const allowed =
          scopes.includes(scope) || (scope === 'admin' && scopes.some((each) => each !== 'lease'));
        const { status } = await call(byScope[scope]);
        expect([name, status === 401 || status === 403 ? status : 'admitted']).toEqual([
          name,
          allowed ? 'admitted' : 403,
        ]);
      }
    },
  );

  test('the scope read changes nothing, and the lease opens one route', () => {
    const namesFor = (scope) => routes.filter(({ scopes }) => scopes.includes(scope)).map(({ name }) => name);
    // These take a body, and only look.
    const lookUps = /^GET |\/(plans?|pull|trace|rule-preview)$/;
    expect(namesFor('read').filter((name) => !lookUps.test(name))).toEqual([]);
    expect(namesFor('lease')).toEqual(['POST /internal/xandr-token']);
  });
});

test('a token is created, used, listed and revoked from the command line', async () => {
  const token = (await stack.cli(['tokens', 'create', 'crm', '--scope', 'events,read'])).stdout.trim();
  const keys = createRemoteJWKSet(new URL('/.well-known/jwks.json', stack.url));
  const { payload } = await jwtVerify(token, keys);
  expect(payload).toMatchObject({ sub: 'crm', scope: 'events read' });
  expect(Math.round((payload.exp - payload.iat) / 86_400)).toBe(90);
  const use = () => stack.api<any>('GET', '/v1/auth/session', undefined, { token });
  expect((await use()).status).toBe(200);
  expect((await stack.cli(['tokens'])).stdout).toMatch(
    new RegExp(`^${payload.jti} +crm +events,read +active`, 'm'),
  );

  expect((await stack.cli(['tokens', 'revoke', payload.jti])).code).toBe(0);
  await eventually(async () => expect((await use()).body.code).toBe('revoked_token'));
  const events = await eventually(async () => {
    const own = (await stack.read(authEvents)).filter(({ token_id }) => token_id === payload.jti);
    expect(own.map(({ type }) => type)).toEqual(['token_created', 'token_revoked']);
    return own;
  });
  expect(JSON.stringify(events) + stack.logs() + (await dumpBroker(stack))).not.toContain(
    token.split('.')[2],
  );
});

test.each([
  [['crm', ['lease']], 'scopes.0: must be one of events, read, campaigns, admin'],
  [['crm', []], 'scopes: must name a scope'],
  [['admin', ['read']], 'name: is how records name a built-in token'],
  [['crm', ['read'], '99999d'], 'expires_in: must be from 1s to 3650d'],
])('refuses to create %j', async (args: any, detail) => {
  expect(await create(...(args as [any, any]))).toMatchObject({ status: 400, detail });
});
