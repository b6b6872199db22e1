import { existsSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { bssSegment, parseLegacyFormat, splitLegacyLine } from '#bss';
import { readAll } from '../fixtures/read-all.js';

const TOO_LONG = '12345678900987654321';
const DEVICE = 'AEBE52E7-03EE-455A-B3C4-E57283966239';
const byId = (id, expiration, timestamp = 0) => bssSegment({ id, expiration, timestamp });
const byCode = (code, expiration, member_id = 0) => bssSegment({ code, expiration, member_id });
const FOUR = [byId(10000, 1440), byId(10001, 1440), byId(10002, -1), byId(10003, -1)];

/** The examples of Xandr's page on the format, with U for the user. */
describe.each([
  [1, ',;:', 'SEG_ID,EXPIRATION', ['U,10000:1440;10001:1440;10002:-1;10003:-1'], FOUR],
  [
    2,
    ',;-\\t',
    'SEG_CODE',
    ['U,auto_intender;nike_shopper\tbicycle_intender;newbalance_shopper'],
    [
      byCode('auto_intender', -2),
      byCode('nike_shopper', -2),
      byCode('bicycle_intender', -1),
      byCode('newbalance_shopper', -1),
    ],
  ],
  [
    3,
    '\\t-\\t',
    'TIMESTAMP,SEG_ID,VALUE,EXPIRATION',
    ['U\t1320689131\t10000\t0\t0', 'U\t1320689131\t10001\t0\t0', 'U\t1320689131\t10002\t0\t-1'],
    [byId(10000, 0, 1320689131), byId(10001, 0, 1320689131), byId(10002, -1, 1320689131)],
  ],
  [
    5,
    ',;:\\t',
    'MEMBER_ID,SEG_CODE',
    ['U,400:car_like;500:bike_like'],
    [byCode('car_like', -2, 400), byCode('bike_like', -2, 500)],
  ],
])("Xandr's example %i", (_, separators, fields, lines, segments) => {
  const options = { legacySeparators: separators, legacyFields: fields };
  const fileOf = (user) => lines.join('\n').replaceAll('U', user);

  test('is taken apart as documented', () => {
    const format = parseLegacyFormat({ separators, fields });
    const split = fileOf(TOO_LONG)
      .split('\n')
      .map((line) => splitLegacyLine(format, line));
    expect(split[0].uid).toBe(TOO_LONG);
    expect(split.flatMap((line) => line.segments)).toEqual(segments);
  });

  test('is refused for its 20-digit ID, and read with one that fits', async () => {
    const refused = await readAll(fileOf(TOO_LONG), options);
    expect(refused.records).toEqual([]);
    expect(refused.reasons[0]).toContain(`"${TOO_LONG}" does not fit an Avro long`);
    const { records } = await readAll(fileOf('9223372036854775807'), options);
    expect(records.flatMap((record) => record.segments)).toEqual(segments);
  });
});

test("Xandr's example 4 has external UIDs", async () => {
  const file = 'abcdefg,10000:1440;10001:1440\nabcdefg,10002:1440;10003:1440\n';
  expect((await readAll(file)).reasons[0]).toContain('--external-uids');
  const { users, records } = await readAll(file, { externalUids: true, memberId: 958 });
  expect(users).toEqual(['external:958:abcdefg', 'external:958:abcdefg']);
  expect(records[1].segments).toEqual([byId(10002, 1440), byId(10003, 1440)]);
});

test("Xandr's example 6 has a device", async () => {
  const { records } = await readAll(gzipSync(`${DEVICE},10000:1440;10001:1440;10002:-1;10003:-1^3`));
  expect(records).toEqual([{ uid: { type: 'idfa', id: DEVICE.toLowerCase() }, segments: FOUR }]);
});

test('fields that were assumed are told of', async () => {
  expect((await readAll('1;5:0,6:60\n')).warnings).toEqual([expect.stringContaining('--legacy-fields')]);
  expect((await readAll('1;5:0,6:60\n', { legacyFields: 'SEG_ID,VALUE' })).warnings).toEqual([]);
});

test('a removal block may stand alone and name bare segments, and padding is ignored', async () => {
  const { records, rejected } = await readAll('1,\t5;6:0,,\n,,\n');
  expect([records[0].segments, rejected]).toEqual([[byId(5, -1), byId(6, -1)], []]);
});

test.each([
  ['2\t5:1440', 'no segment after separator 1'],
  ['2,5:0:0', 'has 3 fields'],
  ['2,5:x', 'EXPIRATION must be a whole number'],
  [`${DEVICE},5:0^6`, 'retired'],
  [`${DEVICE},5:0^14`, 'is not one of'],
  ['5.72782E+18,5:0', 'rounded'],
])('the line %j is rejected', async (line, reason) => {
  expect((await readAll(`1,5:0\n${line}\n`)).reasons).toEqual([expect.stringMatching(`^2: .*${reason}`)]);
});

test('text is Latin-1 unless marked, and UTF-8 is told of', async () => {
  const options = { legacyFields: 'SEG_CODE' };
  const codeOf = async (file) => (await readAll(file, options)).records[0].segments[0].code;
  expect(await codeOf(Buffer.from('1,café', 'latin1'))).toBe('café');
  expect(await codeOf('\uFEFF1,café')).toBe('café');
  expect((await readAll('1,café', options)).warnings).toEqual([expect.stringContaining('looks like UTF-8')]);
});

const SAMPLES = new URL('../../../../../shared/xandr/samples/bss/', import.meta.url);

(existsSync(SAMPLES) ? describe : describe.skip)('files that others wrote', () => {
  const sample = (name) => readFileSync(new URL(name, SAMPLES));

  test.each([
    ['legacy-xandr-doc-upload.txt', undefined, undefined, 3, { id: 5847, expiration: -1 }],
    [
      'legacy-nexusadspy.txt',
      ';:,~^',
      'TIMESTAMP,SEG_ID,EXPIRATION,VALUE,MEMBER_ID',
      5,
      { id: 890, expiration: 21, value: 10, member_id: 7007, timestamp: 1278431469 },
    ],
    [
      'legacy-milla-v.txt',
      ':;:#^',
      'SEG_ID,EXPIRATION,VALUE,TIMESTAMP',
      2,
      { id: 101, expiration: 1440, value: 123, timestamp: 123456 },
    ],
  ])('%s is read', async (name, legacySeparators, legacyFields, count, last) => {
    const { records } = await readAll(sample(name), { legacySeparators, legacyFields, unchecked: true });
    expect(records).toHaveLength(count);
    expect(records.at(-1).segments.at(-1)).toEqual(bssSegment(last));
  });

  test("fastavro's file holds the records of Xandr's page", async () => {
    const { records } = await readAll(sample('xandr-doc-records.fastavro.avro'));
    expect(records).toHaveLength(5);
    expect(records).toEqual((await readAll(sample('xandr-doc-records.jsonl'))).records);
  });
});
