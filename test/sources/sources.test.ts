import { createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from '@jest/globals';
import { audienceDefinitions, membershipChanges, sourceDefinitions } from '#contracts';
import { validateManifests } from '#manifests';
import { eventually, ROOT, useStack } from '../support/index.js';

const WEBHOOKS = ['segment', 'rudderstack', 'hubspot', 'salesforce', 'cloudevents'];
const secretOf = (name) => `secret of ${name}`;
const env = Object.fromEntries(
  WEBHOOKS.map((name) => [`FLIGHTLINE_SOURCE_${name.toUpperCase()}`, secretOf(name)]),
);
const stack = useStack({ services: ['audience-ingest'], env });

const example = (name) => readFileSync(join(ROOT, 'examples/sources', name), 'utf8');
const manifestsOf = (vendor): any[] =>
  validateManifests([{ name: vendor, text: example(`${vendor}.yaml`) }]).manifests;
const membersTopic = () => `${stack.topicPrefix}shop.members`;
const post = (name, body, headers: any = { authorization: `Bearer ${secretOf(name)}` }) =>
  stack.api('POST', `/v1/sources/${name}`, body, { token: null, headers });
const sources = async () =>
  Object.fromEntries(
    (await stack.api<any>('GET', '/v1/sources')).body.sources.map((source) => [source.name, source]),
  );

async function define(name, version, manifest) {
  const value = sourceDefinitions.codec.encode({
    id: `${name}-${version}`,
    name,
    version,
    manifest: manifest && JSON.stringify(manifest),
  });
  await stack.produce(sourceDefinitions, [{ key: 'one partition', value }]);
}

const changesOf = (user, expected) =>
  eventually(async () => {
    const changes = (await stack.read(membershipChanges)).filter((change) => change.user_key === user);
    expect(changes.map(({ action, audience }) => `${action} ${audience}`)).toEqual(expected);
  });

beforeAll(async () => {
  for (const vendor of [...WEBHOOKS, 'debezium']) {
    const [source, audience] = manifestsOf(vendor);
    await define(vendor, 1, source.topic ? { ...source, topic: membersTopic() } : source);
    if (!audience) continue;
    const definition = {
      id: vendor,
      key: audience.key,
      version: 1,
      name: null,
      ttl_minutes: null,
      segment_id: null,
      where: audience.where,
    };
    await stack.produce(audienceDefinitions, [
      { key: audience.key, value: audienceDefinitions.codec.encode(definition) },
    ]);
  }
  await eventually(async () => expect(Object.keys(await sources())).toHaveLength(6));
});

const HUBSPOT_USER = 'aaid:b6f1c0de-51a7-4c0b-9d3e-7a2f64c81e05';

test.each([
  ['segment', 'idfa:6d92078a-8246-4ba4-ae5b-76104861e7dc', 'repeat_buyers'],
  ['rudderstack', 'aaid:3f097372-f01e-4b64-984c-395ae5828ee6', 'lapsed'],
  ['hubspot', HUBSPOT_USER, 'customers'],
  ['salesforce', 'xandr:4820193746501928374', 'gold'],
  ['cloudevents', 'xandr:6158204937162058493', 'newsletter'],
])("%s's example reaches its audience", async (vendor, user, audience) => {
  expect(await post(vendor, example(`${vendor}.payload`))).toMatchObject({
    status: 202,
    body: { rejected: [] },
  });
  await changesOf(user, [`add ${audience}`]);
});

test('a source waits for its topic, and no message holds up the next', async () => {
  const admin = stack.kafka.admin();
  await admin
    .createTopics({ topics: [{ topic: membersTopic(), numPartitions: 1 }], waitForLeaders: false })
    .finally(() => admin.disconnect());
  const deletion = JSON.stringify({
    op: 'd',
    before: { id: 412 },
    source: { table: 'members', ts_ms: Date.now() },
  });
  await eventually(() =>
    stack.produce('shop.members', [{ value: 'someone@example.com' }, { value: example('debezium.payload') }]),
  );
  await changesOf('xandr:7301948265019283746', ['add members']);
  await stack.produce('shop.members', [{ value: deletion }, { key: '412', value: null }]);
  await changesOf('xandr:7301948265019283746', ['add members', 'remove members']);
  await eventually(async () =>
    expect((await sources()).debezium).toMatchObject({ accepted: 2, ignored: 1, rejected: 1, problem: null }),
  );
});

test("HubSpot's signed events replace an ID, whatever their order, and an opt-out removes the new one", async () => {
  const replacement = '0c7a9d52-6f3b-4e18-a4c1-92d85b7e3f60';
  const send = (propertyName, propertyValue, occurredAt, secret = secretOf('hubspot')) => {
    const body = JSON.stringify([
      {
        subscriptionType: 'contact.propertyChange',
        objectId: 90210457731,
        propertyName,
        propertyValue,
        occurredAt,
      },
    ]);
    const timestamp = String(Date.now());
    const signature = createHmac('sha256', secret)
      .update(`POSThttps://crm.example.com/v1/sources/hubspot${body}${timestamp}`)
      .digest('base64');
    return post('hubspot', body, {
      'x-forwarded-host': 'crm.example.com',
      'x-hubspot-request-timestamp': timestamp,
      'x-hubspot-signature-v3': signature,
    });
  };
  expect(await send('ads_consent', 'false', Date.now(), 'another secret')).toMatchObject({
    status: 401,
    body: { code: 'invalid_signature' },
  });
  expect((await send('android_ad_id', replacement, Date.now() - 1000)).status).toBe(202);
  expect((await send('android_ad_id', HUBSPOT_USER.slice(5), Date.now() - 2000)).status).toBe(202);
  await changesOf(`aaid:${replacement}`, ['add customers']);
  await send('ads_consent', 'false', Date.now());
  await changesOf(`aaid:${replacement}`, ['add customers', 'remove customers']);
  await changesOf(HUBSPOT_USER, ['add customers', 'remove customers']);
});

test("a reply counts each of the vendor's events, and nothing unlisted is stored", async () => {
  const traits = { plan: 'solo', email: 'someone@example.com' };
  const batch = [
    { type: 'page', userId: 'u', properties: traits },
    { type: 'identify', userId: 'u', traits, context: { device: { type: 'ios', advertisingId: 'bad' } } },
    { type: 'identify', userId: 'u', traits, timestamp: 'yesterday' },
    { type: 'identify', userId: 'v', traits },
  ];
  expect((await post('segment', batch)).body).toEqual({
    accepted: 1,
    ignored: 1,
    rejected: [
      { index: 1, reason: expect.stringContaining('must be a UUID') },
      { index: 2, reason: expect.stringContaining('occurred_at') },
    ],
  });
  const { rejects } = (await stack.api<any>('GET', '/v1/rejects')).body;
  expect(rejects.map((reject) => reject.origin)).toEqual([
    'source:segment',
    'source:segment',
    'source:debezium',
  ]);
  const stored = await eventually(async () => {
    const text = JSON.stringify(await stack.sql('SELECT * FROM audience_ingest.contacts'));
    expect(text).toContain('solo');
    return text;
  });
  expect(stored + JSON.stringify(rejects) + stack.logs()).not.toContain('someone@');
  expect((await stack.api('GET', '/metrics')).text).toMatch(
    /flightline_source_ignored_total\{.*source="segment",reason="other_type"\} 1/,
  );
});

test('a webhook takes its own secret or a Flightline token, and nothing else', async () => {
  expect((await post('segment', '[]', {})).status).toBe(401);
  expect((await post('segment', '[]', { authorization: `Bearer ${secretOf('hubspot')}` })).status).toBe(401);
  expect((await post('segment', '[]', { authorization: `Bearer ${stack.token}` })).status).toBe(202);
  expect((await post('segment', '{')).status).toBe(400);
  expect((await post('debezium', '[]', { authorization: `Bearer ${stack.token}` })).status).toBe(404);
  expect((await post('nobody', '[]')).status).toBe(404);
});

test("definitions: Flightline's own secret is refused, an unset one is reported, and a deleted source stays deleted", async () => {
  const source = (name, fields) => ({ kind: 'Source', name, vendor: 'segment', ...fields });
  await define('borrower', 1, source('borrower', { secret_env: 'FLIGHTLINE_ADMIN_TOKEN' }));
  await define('cloudevents', 3, null);
  await define('cloudevents', 2, manifestsOf('cloudevents')[0]);
  await define('loop', 1, source('loop', { topic: `${stack.topicPrefix}rejects` }));
  await define('unset', 1, source('unset', { secret_env: 'FLIGHTLINE_SOURCE_UNSET' }));
  await eventually(async () =>
    expect((await sources()).unset.problem).toMatch(/FLIGHTLINE_SOURCE_UNSET is not set/),
  );
  const now = await sources();
  expect([now.borrower, now.cloudevents]).toEqual([undefined, undefined]);
  expect(now.loop.problem).toMatch(/not read/);
  const signedWithNothing = { 'x-signature': createHmac('sha1', '').update('[]').digest('hex') };
  expect(await post('unset', '[]', signedWithNothing)).toMatchObject({
    status: 503,
    body: { code: 'secret_unset' },
  });
});
