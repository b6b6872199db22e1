import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { freePort, startKafka } from '#local-stack';
import { BatchConsumer } from '#messaging';
import { createIdentity, startSecuredPostgres } from '../deploy/secured-infrastructure.js';
import { followPage } from '../docs/follow-page.js';
import { createWorkspace, eventually, runCli } from '../support/index.js';
import { consumeUpTo, kafkaOf, librdkafka, newTopic } from './clients.js';
import { startSilentProxy } from './silent-proxy.js';

const CLIENT = { id: 'flightline', secret: 'hunter: 2/+' };
const TOKEN_LIFE_S = 20;
const BATCH_HEADER_BYTES = 61;
let dir, broker, issuer, workspace, identity, proxy, tokenUrl, oauthBrokers, tlsBrokers, hostedBrokers;
let issued = 0;

/** A token's audience is the scope that was asked for, if any was. */
async function startIssuer(privateKey) {
  const server = createServer(async (request, response) => {
    const form = new URLSearchParams(await text(request));
    const given = Buffer.from(request.headers.authorization.slice('Basic '.length), 'base64').toString();
    const isKnown = given.split(':').map(decodeURIComponent).join('\n') === `${CLIENT.id}\n${CLIENT.secret}`;
    if (!isKnown || form.get('grant_type') !== 'client_credentials')
      return response
        .writeHead(401)
        .end(JSON.stringify({ error: 'invalid_client', error_description: given }));
    issued++;
    const token = new SignJWT({ sub: CLIENT.id, aud: form.get('scope') ?? 'kafka', iss: 'issuer' })
      .setProtectedHeader({ alg: 'RS256', kid: 'one' })
      .setIssuedAt()
      .setExpirationTime(`${TOKEN_LIFE_S}s`);
    response.end(JSON.stringify({ access_token: await token.sign(privateKey), expires_in: TOKEN_LIFE_S }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

beforeAll(async () => {
  dir = await mkdtemp(join(tmpdir(), 'flightline-broker-'));
  const { privateKey, publicKey } = await generateKeyPair('RS256');
  const keySet = `file://${dir}/keys.json`;
  await writeFile(
    new URL(keySet),
    JSON.stringify({ keys: [{ ...(await exportJWK(publicKey)), kid: 'one', alg: 'RS256' }] }),
  );
  issuer = await startIssuer(privateKey);
  tokenUrl = `http://127.0.0.1:${issuer.address().port}/token`;
  identity = await createIdentity(dir);
  const hiddenPort = await freePort();
  proxy = await startSilentProxy(hiddenPort);
  [oauthBrokers, tlsBrokers] = [`127.0.0.1:${await freePort()}`, `127.0.0.1:${await freePort()}`];
  hostedBrokers = `127.0.0.1:${await freePort()}`;
  const open = `OAUTH://${oauthBrokers},TLS://${tlsBrokers},HOSTED://${hostedBrokers}`;
  const security = 'org.apache.kafka.common.security.oauthbearer';
  const validating = (listener) => ({
    [`listener.name.${listener}.oauthbearer.sasl.jaas.config`]: `${security}.OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="broker";`,
    [`listener.name.${listener}.oauthbearer.sasl.server.callback.handler.class`]: `${security}.OAuthBearerValidatorCallbackHandler`,
  });
  broker = await startKafka({
    dir: join(dir, 'kafka'),
    env: { ...process.env, JAVA_TOOL_OPTIONS: `-Dorg.apache.kafka.sasl.oauthbearer.allowed.urls=${keySet}` },
    properties: ({ listeners }) => ({
      listeners: `${listeners},${open},PROXIED://127.0.0.1:${hiddenPort}`,
      'advertised.listeners': `${listeners},${open},PROXIED://127.0.0.1:${proxy.port}`,
      'listener.security.protocol.map':
        'PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,OAUTH:SASL_PLAINTEXT,TLS:SSL,HOSTED:SASL_SSL,PROXIED:PLAINTEXT',
      'ssl.keystore.type': 'PEM',
      'ssl.keystore.key': readFileSync(identity.key, 'utf8'),
      'ssl.keystore.certificate.chain': readFileSync(identity.certificate, 'utf8'),
      'sasl.enabled.mechanisms': 'OAUTHBEARER',
      ...validating('oauth'),
      ...validating('hosted'),
      'sasl.oauthbearer.jwks.endpoint.url': keySet,
      'sasl.oauthbearer.expected.audience': 'kafka',
      'sasl.oauthbearer.expected.issuer': 'issuer',
      'sasl.oauthbearer.clock.skew.seconds': 0,
      'connections.max.reauth.ms': 60_000,
      'log.cleaner.backoff.ms': 200,
    }),
  });
  workspace = await createWorkspace({
    brokers: broker.brokers,
    databaseUrl: process.env.FLIGHTLINE_TEST_DATABASE_URL,
  });
}, 300_000);

afterAll(async () => {
  await workspace?.stop();
  proxy?.stop();
  issuer?.close();
  await broker?.stop();
  await rm(dir, { recursive: true, force: true });
});

describe('OAUTHBEARER', () => {
  const migrate = (changes) =>
    runCli(['migrate'], {
      env: {
        ...workspace.env,
        KAFKA_BROKERS: oauthBrokers,
        KAFKA_SASL_MECHANISM: 'OAUTHBEARER',
        KAFKA_OAUTH_TOKEN_URL: tokenUrl,
        KAFKA_OAUTH_CLIENT_ID: CLIENT.id,
        KAFKA_OAUTH_CLIENT_SECRET: CLIENT.secret,
        KAFKA_OAUTH_SCOPE: 'kafka',
        KAFKA_OAUTH_EXTENSIONS: 'logicalCluster=lkc-1',
        ...changes,
      },
    });

  test('signs in with client credentials', async () => {
    expect(await migrate({})).toMatchObject({ code: 0 });
  });

  test.each([
    [{ KAFKA_OAUTH_CLIENT_SECRET: 'hunter3' }, 'answered 401 (invalid_client); check KAFKA_OAUTH_CLIENT_ID'],
    [{ KAFKA_OAUTH_SCOPE: 'other' }, 'the broker refused the OAuth token: {"status":"invalid_token"}'],
  ])('with %j says what was refused, and shows no secret', async (changes, reason) => {
    const { code, stderr } = await migrate(changes);
    expect([code, stderr]).toEqual([1, expect.stringContaining(reason)]);
    expect(stderr).not.toContain('hunter');
  });

  test('keeps a consumer reading past the end of its token', async () => {
    const topic = await newTopic(workspace, 'outlives');
    const sasl = {
      mechanism: 'oauthbearer',
      tokenUrl,
      clientId: CLIENT.id,
      clientSecret: CLIENT.secret,
      scope: 'kafka',
    };
    const [before, startedAt] = [issued, Date.now()];
    const consumed = consumeUpTo(workspace, topic, 'late', undefined, { brokers: [oauthBrokers], sasl });
    await eventually(() => Date.now() > startedAt + (TOKEN_LIFE_S + 3) * 1000);
    await workspace.produce('outlives', [{ value: 'late' }]);
    expect(await consumed).toEqual(['late']);
    expect(issued - before).toBeGreaterThan(1);
    expect(issued - before).toBeLessThan(8);
  });
});

test('the guide "Run on managed Postgres and Kafka" works as typed, with hosts of our own', async () => {
  const postgres = await startSecuredPostgres(join(dir, 'postgres'), identity);
  const { password, host, pathname } = new URL(postgres.url);
  try {
    const typed = await followPage('docs/guides/managed-services.md', {
      // The guide's broker has a certificate from an authority that the system knows.
      env: { NODE_EXTRA_CA_CERTS: identity.certificate },
      own: {
        'pa%2Fss@pooler.example.com:6432/flightline': `${password}@${host}${pathname}`,
        '/etc/flightline/database-ca.pem': identity.certificate,
        'kafka.example.com:9092': hostedBrokers,
        'https://login.example.com/oauth2/token': tokenUrl,
        'YOUR-SECRET': `'${CLIENT.secret}'`,
      },
    });
    const listed = typed.at(-1).output.match(/^test-\S+/gm);
    expect(listed.length).toBeGreaterThan(10);
    expect(await workspace.administer((admin) => admin.listTopics())).toEqual(expect.arrayContaining(listed));
  } finally {
    await postgres.stop();
  }
}, 300_000);

test('a certificate from an unknown authority names the setting', async () => {
  const env = { ...workspace.env, KAFKA_BROKERS: tlsBrokers, KAFKA_SSL: 'true' };
  expect((await runCli(['migrate'], { env })).stderr).toContain('in KAFKA_SSL_CA_FILE');
  expect(
    await runCli(['migrate'], { env: { ...env, KAFKA_SSL_CA_FILE: identity.certificate } }),
  ).toMatchObject({ code: 0 });
});

test('a consumer gets past a batch that compaction has emptied', async () => {
  const settings = {
    'cleanup.policy': 'compact',
    'segment.ms': 100,
    'min.cleanable.dirty.ratio': 0,
    'delete.retention.ms': 0,
  };
  const topic = await newTopic(workspace, 'compacted', settings);
  await librdkafka(workspace, 'overwrite', topic);
  const kafka = kafkaOf(workspace);
  await eventually(
    async () => {
      await workspace.produce('compacted', [{ key: 'roll', value: 'roll' }]);
      const [extent] = await kafka.logs.extents(topic);
      const [first] = (await kafka.logs.fetch(extent, 0)).messages;
      expect(first.bytes).toHaveLength(BATCH_HEADER_BYTES);
    },
    { intervalMs: 500 },
  ).finally(() => kafka.close());
  await workspace.produce('compacted', [{ key: 'end', value: 'end' }]);
  expect((await consumeUpTo(workspace, topic, 'end')).slice(0, 2)).toEqual(['kept', 'last']);
});

test('work goes on after every connection to the broker has fallen silent', async () => {
  const topic = await newTopic(workspace, 'silent');
  const kafka = kafkaOf(workspace, { brokers: [`127.0.0.1:${proxy.port}`] });
  const send = (value) =>
    kafka.send(topic, [{ key: Buffer.of(1), value: Buffer.from(value), headers: Buffer.of(0) }], 0);
  await send('before');
  const read = [];
  const consumer = new BatchConsumer(
    kafka,
    'silent',
    topic,
    async ({ records }) => void read.push(...records.map(({ value }) => String(value))),
  );
  await eventually(() => read.length > 0);
  proxy.silence();
  const silencedAt = Date.now();
  await eventually(() => send('after'), { timeoutMs: 120_000 });
  await eventually(() => read.includes('after'), { timeoutMs: 120_000 });
  expect(Date.now() - silencedAt).toBeLessThan(120_000);
  await Promise.all([consumer.stop(), kafka.close()]);
}, 300_000);
