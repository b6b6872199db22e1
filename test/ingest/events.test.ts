import { gzipSync } from 'node:zlib';
import { describe, expect, test } from '@jest/globals';
import { crmEvents, membershipChanges, rejects } from '#contracts';
import { eventually, useStack } from '../support/index.js';
import { add, at, ingestHelpers, remove, xandr } from './ingest-helpers.js';

const stack = useStack({ services: ['audience-ingest'] });
const { send, changesOf, membersOf, settled } = ingestHelpers(stack);
const post = (body, type = 'application/json', headers = {}) =>
  stack.api('POST', '/v1/events', body, { headers: { 'content-type': type, ...headers } });

describe('over HTTP', () => {
  test('a Xandr ID sent as a bare number stays exact', async () => {
    const ids = '[{"type":"xandr","id":9007199254740993},{"type":"xandr","id":9223372036854775807}]';
    const reply = await post(`{"action":"add","audience":"exact","ids":${ids}}`);
    expect([reply.status, reply.body]).toEqual([202, { accepted: 1, rejected: [] }]);
    expect(await membersOf('exact')).toEqual(['xandr:9007199254740993', 'xandr:9223372036854775807']);
  });

  test('a bad line is rejected with its index and holds up no other', async () => {
    const lines = [
      JSON.stringify(add('lines', 1)),
      '{"action":',
      '',
      JSON.stringify(add('lines', 0)),
      JSON.stringify(add('lines', 2)),
    ];
    const { body } = await post(lines.join('\r\n'), 'application/x-ndjson');
    expect(body).toEqual({
      accepted: 2,
      rejected: [
        { index: 1, reason: expect.stringContaining('not valid JSON') },
        { index: 2, reason: expect.stringContaining('unknown user') },
      ],
    });
    expect(await membersOf('lines')).toEqual(['xandr:1', 'xandr:2']);
    const published = await stack.read(rejects);
    expect(published).toContainEqual(
      expect.objectContaining({ origin: 'http', code: 'invalid_id', position: 'index 2' }),
    );
  });

  test('only real changes are published', async () => {
    await send(add('real', 1, { value: 5 }));
    await send(add('real', 1, { value: 5 }), remove('real', 2));
    await send(add('REAL', 1, { value: 6 }));
    await send(remove('real', 1));
    await send(remove('real', 1));
    expect((await changesOf('real')).map(({ action, value }) => [action, value])).toEqual([
      ['add', 5],
      ['add', 6],
      ['remove', 0],
    ]);
  });

  test('the latest fact wins, a tie goes to the removal, and a late add meets a marker', async () => {
    await send(
      remove('order', 1, at(2)),
      add('order', 2, at(2)),
      add('order', 3, at(3)),
      remove('order', 4, at(2)),
    );
    await send(
      add('order', 1, at(1)),
      remove('order', 2, at(2)),
      remove('order', 3, at(2)),
      add('order', 4, at(2)),
    );
    expect(await membersOf('order')).toEqual(['xandr:3']);
  });

  test('undated events keep the order in which they were sent', async () => {
    await send(add('sent', 1), remove('sent', 1), add('sent', 1), add('sent', 2), remove('sent', 2));
    expect(await membersOf('sent')).toEqual(['xandr:1']);
  });

  test('the repeat of an undated event with an id does not undo what came between', async () => {
    await send(add('repeat', 1, { id: 'e1' }));
    await send(remove('repeat', 1, { id: 'e2' }));
    await send(add('repeat', 1, { id: 'e1' }));
    expect(await membersOf('repeat')).toEqual([]);
  });

  test('the repeat of an add with a lifetime does not extend it', async () => {
    const tomorrow = { occurred_at: new Date(Date.now() + 86_400_000).toISOString(), ttl_minutes: 60 };
    await send(add('ttl', 1, tomorrow));
    await send(add('ttl', 1, tomorrow));
    expect(await changesOf('ttl')).toHaveLength(1);
  });

  test('a removal with one bad ID still takes out its good ones', async () => {
    await send(add('partly', 1));
    const zero = { type: 'idfa', id: '00000000-0000-0000-0000-000000000000' };
    const reply = await send({ action: 'remove', audience: 'partly', ids: [zero, xandr(1)] });
    expect(reply.rejected[0].reason).toMatch(/all-zero.*the rest of the event was applied/);
    expect(await membersOf('partly')).toEqual([]);
  });

  test("users' text stays text", async () => {
    const id = `a\\N'); DROP TABLE memberships; --"{,}é\\`;
    await send({
      id: 'back\\slash',
      action: 'add',
      audience: 'text',
      ids: [{ type: 'eid', source: 'netid.de', id }],
    });
    await send({ action: 'remove', audience: 'text', ids: [{ type: 'eid', source: 'netid.de', id }] });
    expect((await changesOf('text')).map((change) => [change.user_key, change.source_id])).toEqual([
      [`eid:netid.de:${id}`, 'back\\slash'],
      [`eid:netid.de:${id}`, null],
    ]);
  });

  test('a body of over 20 MB is taken', async () => {
    const padded = Array.from({ length: 6000 }, (_, index) =>
      add('large', index + 1, { note: 'x'.repeat(3600) }),
    );
    expect((await post(JSON.stringify(padded))).body).toEqual({ accepted: 6000, rejected: [] });
    expect(await membersOf('large')).toHaveLength(6000);
  });

  test.each([
    ['an oversized body', () => post(Buffer.alloc(33 * 1024 * 1024, ' ')), 413, /larger than 33554432/],
    [
      'a gzip bomb',
      () =>
        post(gzipSync(Buffer.alloc(64 * 1024 * 1024, ' ')), 'application/json', {
          'content-encoding': 'gzip',
        }),
      413,
      /larger/,
    ],
    ['deep nesting', () => post('['.repeat(100_000)), 400, /nested deeper than 32/],
    ['a cut-off array', () => post(`[${JSON.stringify(add('cut', 1))},`), 400, /never closed/],
    ['JSON lines sent as JSON', () => post('{}\n{}'), 400, /application\/x-ndjson/],
    ['an empty body', () => post(''), 400, /empty/],
  ])('%s is refused as a whole', async (_name, request, status, detail) => {
    const reply = await request();
    expect([reply.status, reply.body.detail]).toEqual([status, expect.stringMatching(detail)]);
    expect((await settled()).audiences.map(({ key }) => key)).not.toContain('cut');
  });

  test('`send` reports rejects by line and exits with 3', async () => {
    const input = `\uFEFF${JSON.stringify(add('cli', 1))}\n\n{"action":"add"}\n${JSON.stringify(add('cli', 2))}`;
    const { code, stdout, stderr } = await stack.cli(['send', '-'], { input });
    expect([code, stdout, stderr]).toEqual([
      3,
      '2 accepted, 1 rejected\n',
      expect.stringMatching(/^line 3: "add" needs/),
    ]);
    expect(await membersOf('cli')).toEqual(['xandr:1', 'xandr:2']);
  });

  test('a correlation id travels from the request to Kafka, and no user ID to the log', async () => {
    await post(JSON.stringify(add('traced', 424242424242)), 'application/json', {
      'x-correlation-id': 'order-7',
    });
    await settled();
    const record = (await stack.readRaw(membershipChanges)).find(
      ({ key }) => String(key) === 'xandr:424242424242',
    );
    expect(String(record.headers['x-correlation-id'])).toBe('order-7');
    expect(stack.logs()).toContain('"correlation_id":"order-7"');
    expect(stack.logs()).not.toContain('424242424242');
  });
});

describe('on crm.events', () => {
  const avro = (fields) =>
    crmEvents.codec.encode({
      id: null,
      occurred_at: null,
      contact: null,
      traits: null,
      value: null,
      ttl_minutes: null,
      starts_at: null,
      ...fields,
    });

  test.each(['gzip', 'snappy', 'lz4', 'zstd'])(
    'Avro and JSON are read when compressed with %s',
    async (compression) => {
      const ids = [{ ...xandr('9223372036854775807'), ifa_type: null, member_id: null, source: null }];
      const values = [
        avro({ action: 'add', audience: compression, ids }),
        JSON.stringify(add(compression, 1)),
      ];
      await stack.produce(
        crmEvents,
        values.map((value) => ({ key: 'one', value })),
        { compression },
      );
      await eventually(async () =>
        expect(await membersOf(compression)).toEqual(['xandr:1', 'xandr:9223372036854775807']),
      );
    },
  );

  test('garbage becomes a reject and blocks nothing behind it', async () => {
    const header = avro({ action: 'add', audience: null, ids: null }).subarray(0, 10);
    const hugeArray = Buffer.concat([header, Buffer.from([0, 0, 0, 0, 0, 2, 0xfe, 0xff, 0xff, 0xff, 0x7f])]);
    const garbage = [
      Buffer.from([0xff, 0, 1]),
      'hello',
      Buffer.from([0, 0, 0, 0, 9, 1]),
      Buffer.from('c3011122334455667788', 'hex'),
      hugeArray,
    ];
    await stack.produce(
      crmEvents,
      [...garbage, JSON.stringify(add('behind', 1))].map((value) => ({ key: 'one', value })),
    );
    await eventually(async () => expect(await membersOf('behind')).toEqual(['xandr:1']));
    const reasons = (await stack.read(rejects))
      .filter(({ origin }) => origin === 'kafka')
      .map(({ reason }) => reason);
    for (const cause of [
      'neither framed Avro',
      'not valid JSON',
      'SCHEMA_REGISTRY_URL',
      'fingerprint',
      'more items than',
    ]) {
      expect(reasons).toContainEqual(expect.stringContaining(cause));
    }
  });

  test('reading the topic again changes nothing and rejects nothing twice', async () => {
    const undated = [add('again', 1), remove('again', 1), add('again', 2)];
    await stack.produce(
      crmEvents,
      undated.map((event) => ({ key: 'one', value: JSON.stringify(event) })),
    );
    await eventually(async () => expect(await membersOf('again')).toEqual(['xandr:2']));
    await send(remove('again', 2));
    const counts = async () => [(await stack.readRaw(membershipChanges)).length, (await settled()).rejects];
    const before = await counts();

    const [service] = stack.processes();
    await service.stop();
    const admin = stack.kafka.admin();
    await admin.connect();
    await admin.deleteGroups([`${stack.topicPrefix}audience-ingest.crm.events`]);
    await admin.disconnect();
    await service.start();
    await eventually(async () =>
      expect((await stack.api('GET', '/metrics')).text).toMatch(/lag_messages\{.*"crm.events"\} 0/),
    );
    expect(await counts()).toEqual(before);
  });
});
