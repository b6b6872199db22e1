import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { describe, expect, test } from '@jest/globals';
import { parseLegacyFormat } from '#bss';
import { encodeFile } from './encode-file.js';
import { toBssSegment } from './to-bss-segment.js';

const NOW = 1_800_000_000;
const name = (id) => ({ id, code: '', member_id: 0 });
const row = (user_key, audience_id, rest = {}) => ({
  user_key,
  audience_id,
  removal: false,
  value: 0,
  starts_at_s: 0,
  expires_at_s: 0,
  ...rest,
});

async function encode(batches, { fields = 'SEG_ID,EXPIRATION', maxBytes = 1e6 } = {}) {
  const output = new PassThrough();
  const bytes = buffer(output);
  const aside = [];
  async function* pages() {
    yield* batches;
  }
  const totals = await encodeFile(pages(), output, {
    format: parseLegacyFormat({ fields }),
    segments: new Map([1, 2].map((id) => [id, name(id + 100)])),
    maxBytes,
    nowS: NOW,
    setAside: async (rows) => void aside.push(...rows.map((each) => each.user_key)),
  });
  return { totals, aside, text: (await bytes).toString('latin1') };
}

describe('toBssSegment', () => {
  test.each([
    ['a removal', { removal: true, value: 5 }, [-1, 0, 0]],
    ['a member with no end stays as long as Xandr allows', { value: 5 }, [0, 0, 5]],
    ['and is not counted from a start in the past', { starts_at_s: NOW - 9e6 }, [0, 0, 0]],
    ['but waits for one in the future', { starts_at_s: NOW + 60 }, [0, NOW + 60, 0]],
    [
      'a late file does not prolong a stay',
      { starts_at_s: NOW - 600, expires_at_s: NOW + 600 },
      [20, NOW - 600, 0],
    ],
    [
      'an add that lapsed before its upload removes',
      { starts_at_s: NOW - 60, expires_at_s: NOW },
      [-1, 0, 0],
    ],
    ['the last second does not round to 0, which is 180 days', { expires_at_s: NOW + 1 }, [1, 0, 0]],
    ["a stay is held to Xandr's longest", { expires_at_s: NOW + 4e7 }, [259_200, 0, 0]],
  ])('%s', (_rule, change, expected) => {
    const { expiration, timestamp, value } = toBssSegment(row('xandr:1', 1, change), name(7), NOW);
    expect([expiration, timestamp, value]).toEqual(expected);
  });
});

describe('encodeFile', () => {
  test('a user whose rows span two pages gets one record', async () => {
    const { text, totals } = await encode([
      [row('xandr:1', 1)],
      [row('xandr:1', 2, { removal: true }), row('xandr:2', 1)],
    ]);
    expect(text).toBe('1,101:0;102:-1\n2,101:0\n');
    expect(totals).toEqual({ bytes: text.length, records: 2, adds: 2, removals: 1 });
  });

  test('with no TIMESTAMP field a stay counts from now, and a later start is set aside with IDs that do not fit', async () => {
    const { text, aside } = await encode([
      [
        row('eid:liveramp.com:X', 1),
        row('xandr:1', 1, { starts_at_s: NOW - 600, expires_at_s: NOW + 600 }),
        row('xandr:2', 1, { starts_at_s: NOW + 600 }),
      ],
    ]);
    expect(text).toBe('1,101:10\n');
    expect(aside).toEqual(['eid:liveramp.com:X', 'xandr:2']);
  });

  test('it gives up on a file that outgrows its limit', async () => {
    const rows = Array.from({ length: 1000 }, (_, index) => row(`xandr:${index + 1000}`, 1));
    expect((await encode([rows], { maxBytes: 5000 })).totals).toBeUndefined();
  });
});
