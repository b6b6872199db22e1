import { spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { PassThrough, Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import avsc from 'avsc';
import fc from 'fast-check';
import { ByteSink } from './byte-sink.js';
import { BssWriter, bssSegment, parseLegacyFormat, whyNotCarried } from './index.js';

const UUID = '958cba26-f338-43f3-8bb0-ed821582daae';
const one = [bssSegment({ id: 7 })];

async function written(format, records) {
  const stream = new PassThrough();
  const bytes = buffer(stream);
  const writer = new BssWriter(stream, format);
  for (const [uid, segments] of records) writer.write(uid, segments);
  const bound = writer.maxBytes;
  return { bound, totals: await writer.end(), file: await bytes };
}

const READ_WITH_APACHE = `
import io, json, sys
from avro.datafile import DataFileReader
from avro.io import DatumReader
reader = DataFileReader(io.BytesIO(sys.stdin.buffer.read()), DatumReader())
users = [{**user, 'uid': str(user['uid']) if isinstance(user['uid'], int) else user['uid']} for user in reader]
print(json.dumps({'users': users, 'codec': reader.codec, 'schema': reader.schema}, default=bytes.hex))`;
const python = ['/usr/bin/python3', 'python3'].find(
  (bin) => spawnSync(bin, ['-c', 'import avro']).status === 0,
);

function readWithApache(file) {
  const run = spawnSync(python, ['-c', READ_WITH_APACHE], { input: file, maxBuffer: 2 ** 28 });
  if (run.status !== 0) throw new Error(String(run.stderr));
  return JSON.parse(String(run.stdout));
}

(python || process.env.CI ? describe : describe.skip)("Apache's Python Avro reads", () => {
  test('every branch, with IDs exact', async () => {
    const segment = {
      id: 0,
      code: 'café',
      member_id: 958,
      expiration: -1,
      timestamp: 4102444800,
      value: 2 ** 31 - 1,
    };
    const [ciphertext, iv] = [Buffer.from([0, 255]), Buffer.from([1])];
    const cases = [
      [{ type: 'xandr', id: '9007199254740993' }, '9007199254740993'],
      [{ type: 'xandr', id: '9223372036854775807' }, '9223372036854775807'],
      [
        { type: 'rida', id: UUID },
        { id: UUID, domain: 'rida' },
      ],
      [
        { type: 'ifa', ifa_type: 'atif', id: '99' },
        { id: '99', type: 'atif' },
      ],
      [
        { type: 'external', member_id: 958, id: '顧客' },
        { id: '顧客', member_id: 958 },
      ],
      [
        { type: 'eid', source: 'netid.de', id: 'x'.repeat(200) },
        { source: 'netid.de', id: 'x'.repeat(200) },
      ],
      [{ type: 'hem', hex_encoded: 'ab' }, { hex_encoded: 'ab' }],
      [
        { type: 'xfa', device_model_id: 1, device_make_id: 2, ip: '::1' },
        { device_model_id: 1, device_make_id: 2, ip: '::1' },
      ],
      [
        { type: 'aes_encrypted', ciphertext, iv, key_id: 3, set_name: 'aaid' },
        { ciphertext: '00ff', iv: '01', key_id: 3, set_name: 'aaid' },
      ],
    ];
    const { file } = await written(
      undefined,
      cases.map(([uid]) => [uid, [segment]]),
    );
    const read = readWithApache(file);
    expect(read.users).toEqual(cases.map(([, uid]) => ({ uid, segments: [segment] })));
    expect(read.codec).toBe('deflate');
    expect(read.schema).not.toContain('tifa');
  });

  test('the later domains, under the ten-domain header only', async () => {
    const records = [[{ type: 'lgudid', id: UUID }, one]];
    await expect(written({ kind: 'avro' }, records)).rejects.toThrow('ten device domains');
    const { file } = await written({ kind: 'avro', domains: 10 }, records);
    expect(readWithApache(file).users[0].uid).toEqual({ id: UUID, domain: 'lgudid' });
  });

  test('a user with 3,601 segments as three records', async () => {
    const segments = Array.from({ length: 3601 }, (_, index) => bssSegment({ id: index + 1 }));
    const { file, totals } = await written(undefined, [[{ type: 'xandr', id: '5' }, segments]]);
    expect(readWithApache(file).users.map((user) => user.segments.length)).toEqual([1800, 1800, 1]);
    expect(totals).toEqual({ records: 3, operations: 3601, bytes: file.length });
  });
});

test('a long is encoded as BigInt arithmetic would', () => {
  const edges = fc
    .integer({ min: 1, max: 63 })
    .chain((bits) => fc.bigInt(2n ** BigInt(bits - 1), 2n ** BigInt(bits) - 1n));
  fc.assert(
    fc.property(edges, (id) => {
      const sink = new ByteSink(1);
      sink.digits(String(id));
      const decoded = [...sink.take()].reduceRight((sum, byte) => (sum << 7n) | BigInt(byte & 0x7f), 0n);
      return decoded === id * 2n;
    }),
    { seed: 1, numRuns: 5000 },
  );
});

test('many blocks keep their order, and the size stays under the bound', async () => {
  const ids = Array.from({ length: 30_000 }, () => randomUUID());
  const records = ids.map((id) => [{ type: 'idfa', id }, one]);
  const avro = await written(undefined, records);
  const users = await new avsc.streams.BlockDecoder().end(avro.file).toArray();
  expect(users.map((user) => user.uid.device_id.id).join()).toBe(ids.join());
  expect(avro.file.length).toBeLessThanOrEqual(avro.bound);
  const legacy = await written(parseLegacyFormat({ gzip: true }), records);
  expect(String(gunzipSync(legacy.file))).toBe(ids.map((id) => `${id},7:0^3\n`).join(''));
});

test('a failing destination fails the writer', async () => {
  const writer = new BssWriter(
    new Writable({ write: (_chunk, _encoding, done) => done(new Error('disk full')) }),
  );
  writer.write({ type: 'xandr', id: '1' }, one);
  await expect(writer.end()).rejects.toThrow('disk full');
});

test('a destination that closes during a write fails the writer', async () => {
  const stalled = new Writable({ write: () => void setImmediate(() => stalled.destroy()) });
  await expect(new BssWriter(stalled).end()).rejects.toThrow('closed before the file ended');
});

describe('the legacy format', () => {
  test('is Latin-1, with removals after separator 4 when there is no EXPIRATION', async () => {
    const segments = [bssSegment({ code: 'old', expiration: -1 }), bssSegment({ code: 'café' })];
    const { file } = await written(parseLegacyFormat({ fields: 'seg_code' }), [
      [{ type: 'xandr', id: '1' }, segments],
    ]);
    expect(file.toString('latin1')).toBe('1,café\told\n');
  });

  test.each([
    [{}, { type: 'eid', source: 'a.com', id: 'X1' }, 'cannot carry the eid "X1"'],
    [{}, { type: 'ifa', ifa_type: 'atif', id: '9' }, 'cannot carry the ifa "9"'],
    [{}, { type: 'external', member_id: 1, id: 'a' }, 'set to external UIDs'],
    [{ separators: ',;:' }, { type: 'aaid', id: UUID }, 'needs separator 5'],
    [{ externalMemberId: 1 }, { type: 'xandr', id: '5' }, 'would be read as an external ID'],
    [{ externalMemberId: 1 }, { type: 'external', member_id: 2, id: 'a' }, 'belongs to member 2'],
    [{ externalMemberId: 1 }, { type: 'external', member_id: 1, id: 'a;b' }, '"a;b" holds the separator ";"'],
    [{ externalMemberId: 1 }, { type: 'external', member_id: 1, id: '顧' }, 'outside Latin-1'],
  ])('with %j refuses %j', (settings, uid, reason) => {
    expect(whyNotCarried(parseLegacyFormat(settings), uid)).toContain(reason);
  });

  test.each([
    [{ separators: ',|:' }, 'Xandr forbids'],
    [{ separators: ',;:;' }, 'also separator 2'],
    [{ separators: ',;:#^~' }, 'at most five'],
    [{ separators: '-;:' }, 'separator 1'],
    [{ separators: ',;' }, 'separator 3 is required'],
    [{ separators: ',7:' }, 'other than a digit'],
    [{ fields: 'SEG_ID,SEG_CODE' }, 'not both'],
    [{ fields: 'SEG_ID,VALUE,VALUE' }, 'twice'],
    [{ fields: 'SEG_ID,TTL' }, '"TTL" is not one of'],
  ])('cannot be set to %j', (settings, reason) => {
    expect(() => parseLegacyFormat(settings)).toThrow(reason);
  });
});
