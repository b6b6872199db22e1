import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, expect, test } from '@jest/globals';
import avro from 'avsc';
import fc from 'fast-check';
import { crmEvents } from '../events/topics.js';
import { AvroCodec, UnknownSchema } from './codec.js';
import { fingerprint } from './fingerprint.js';

const folder = mkdtempSync(join(tmpdir(), 'flightline-codec-'));
afterAll(() => rmSync(folder, { recursive: true }));

function schemaFile(name, fields) {
  writeFileSync(join(folder, name), JSON.stringify({ type: 'record', name: 'Message', fields }));
  return pathToFileURL(join(folder, name));
}

test("the fingerprint of a primitive is the one in Avro's own test data", () => {
  expect(fingerprint(avro.Type.forSchema('int')).readBigInt64LE()).toBe(8247732601305521295n);
});

test('a message of an earlier schema is read, and one of a later schema is told from garbage', () => {
  const id = { name: 'id', type: 'string' };
  const [first, second] = [
    schemaFile('1', [id]),
    schemaFile('2', [id, { name: 'n', type: 'int', default: 4 }]),
  ];
  const [earlier, later] = [new AvroCodec(first, []), new AvroCodec(second, [first])];
  expect({ ...later.decode(earlier.encode({ id: 'a' })) }).toEqual({ id: 'a', n: 4 });
  expect(() => earlier.decode(later.encode({ id: 'a', n: 1 }))).toThrow(UnknownSchema);
});

test('damaged events are refused, or read to no more items than they have bytes', () => {
  const { codec } = crmEvents;
  const ids = [{ type: 'eid', id: 'a', ifa_type: null, member_id: null, source: 's' }];
  const event = codec.encode({
    id: 'e',
    occurred_at: 1,
    action: 'add',
    audience: 'a',
    contact: 'c',
    ids,
    traits: { a: ['x'], b: 1 },
    value: 1,
    ttl_minutes: 1,
    starts_at: 1,
  });
  expect(codec.decode(event).traits).toEqual({ a: ['x'], b: 1 });
  const damage = fc.tuple(
    fc.integer({ min: 10, max: event.length }),
    fc.array(fc.constantFrom(0, 1, 2, 0x7f, 0x80, 0xfe, 0xff), { maxLength: 12 }),
  );
  fc.assert(
    fc.property(damage, ([at, bytes]) => {
      const damaged = Buffer.concat([event.subarray(0, at), Buffer.from(bytes), event.subarray(at + 1)]);
      try {
        return (codec.decode(damaged).ids?.length ?? 0) <= damaged.length;
      } catch (error) {
        return !(error instanceof RangeError);
      }
    }),
    { seed: 1, numRuns: 5000 },
  );
});
