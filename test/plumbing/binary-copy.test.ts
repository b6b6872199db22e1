import { afterAll, beforeAll, expect, test } from '@jest/globals';
import fc from 'fast-check';
import pg from 'pg';
import { Session } from '#database';
import { useWorkspace } from '../support/index.js';

const workspace = useWorkspace();
const TYPES = ['smallint', 'integer', 'bigint', 'boolean', 'text', 'bytea'];
const LAYOUT = {
  table: 'copied',
  columns: TYPES.map((type) => `a_${type}`).join(),
  write: (fields, row) => TYPES.forEach((type) => fields[type](row[type])),
};
const ROW = { smallint: 0, integer: 0, bigint: 0, boolean: true, text: '', bytea: Buffer.alloc(0) };
let client, session;

beforeAll(async () => {
  client = new pg.Client(workspace.databaseUrl).on('error', () => undefined);
  await client.connect();
  session = new Session(client);
  await session.execute(
    `CREATE TABLE copied (place serial, ${TYPES.map((type) => `a_${type} ${type}`).join()})`,
  );
});
afterAll(() => client.end());

test('Postgres holds each value as it was written, in rows smaller and larger than a chunk', async () => {
  const row = fc.record({
    smallint: fc.integer({ min: -32_768, max: 32_767 }),
    integer: fc.option(fc.integer()),
    bigint: fc.option(fc.maxSafeInteger()),
    boolean: fc.boolean(),
    text: fc.option(fc.string({ unit: 'binary' }).map((text) => text.replaceAll('\0', '\\\t'))),
    bytea: fc.oneof(fc.nat(50), fc.nat(100_000)).map((length) => Buffer.alloc(length, length)),
  });
  const rows = fc.sample(row, { numRuns: 400, seed: 1 });
  expect(await session.copyRows(LAYOUT, rows)).toBe(400);
  const stored = await session.query(
    `SELECT a_smallint AS smallint, a_integer AS integer, a_bigint::float8 AS bigint, a_boolean AS boolean,
       a_text AS text, encode(a_bytea, 'hex') AS bytea FROM copied ORDER BY place`,
  );
  expect(stored).toEqual(rows.map((each) => ({ ...each, bytea: each.bytea.toString('hex') })));

  const fields = await session.queryBinary('SELECT a_text, a_bytea FROM copied ORDER BY place');
  expect(fields.map(([text, bytes]) => [text?.toString() ?? null, bytes.toString('hex')])).toEqual(
    stored.map(({ text, bytea }) => [text, bytea]),
  );
  expect(await session.queryBinary('SELECT 1 WHERE false')).toEqual([]);
});

test.each([{ integer: 2 ** 31 }, { integer: 0.5 }, { bigint: Number.NaN }])(
  '%o is refused, and no row of its batch is kept',
  async (fault) => {
    await session.execute('TRUNCATE copied');
    await expect(session.copyRows(LAYOUT, [ROW, { ...ROW, ...fault }])).rejects.toThrow('does not fit');
    expect(await session.query('SELECT FROM copied')).toEqual([]);
  },
);
