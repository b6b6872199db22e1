// The guides that need a bucket or a database of the reader's own.
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { PutObjectCommand } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { useStack, useWorkspace } from '../support/index.js';
import { startS3 } from '../support/s3.js';
import { followPage } from './follow-page.js';
import { settingsUnder } from './pages.js';

const XANDRS_BUCKET = 'bss-958-us-east-2';
const LIMIT_MS = 400_000;

let s3;
beforeAll(async () => void (s3 = await startS3(XANDRS_BUCKET, 'acme-exports')), LIMIT_MS);
afterAll(() => s3?.stop());

const accessAs = (prefix) => ({
  ...s3.env,
  [`${prefix}_ENDPOINT`]: s3.endpoint,
  [`${prefix}_ACCESS_KEY_ID`]: s3.credentials.accessKeyId,
  [`${prefix}_SECRET_ACCESS_KEY`]: s3.credentials.secretAccessKey,
});

describe('the guide "Deliver through S3"', () => {
  const page = 'docs/guides/s3-delivery.md';
  const stack = useStack(() => {
    const { endpoint, region, credentials } = s3;
    return {
      sandbox: { bucket: { name: XANDRS_BUCKET, endpoint, region, credentials, scanMs: 150 } },
      env: { ...settingsUnder(page, 'Deliver through S3'), ...accessAs('FLIGHTLINE_BSS_S3') },
    };
  });

  test('delivers a change, and not through the API', async () => {
    await followPage(page, { env: { FLIGHTLINE_URL: stack.url, FLIGHTLINE_TOKEN: stack.token } });
    expect(await stack.sandbox.members('trial')).toEqual(['xandr:5727816213491965430']);
    const posts = (await stack.sandbox.calls()).filter(({ method }) => method === 'POST');
    expect(posts.map(({ path }) => path)).not.toContain('/batch-segment');
  });
});

describe('the guide "Pull customers from a database or a bucket"', () => {
  const page = 'docs/guides/pull-from-a-warehouse.md';
  const shop = useWorkspace();
  const CUSTOMERS = [
    [7, '5727816213491965430', 'gold', true],
    [8, '5727816213491965431', 'cancelled', true],
  ];

  async function byHand({ language, text }, dir) {
    if (language === 'sql') await shop.sql(text);
    if (language !== 'yaml') return;
    const file = join(dir, 'warehouse.yaml');
    const [line, replacement] = text.startsWith('vendor:')
      ? ['vendor: file\n', text]
      : ['---\n', `${text}---\n`];
    await writeFile(file, (await readFile(file, 'utf8')).replace(line, replacement));
  }

  async function expectPulled(env, skip) {
    const typed = await followPage(page, { env, skip: [...skip, 'Unload statements'], byHand });
    const runs = typed.filter(({ command }) => command.includes('sources run warehouse'));
    expect(runs.map(({ output }) => output)).toEqual(
      Array(2).fill(expect.stringContaining('2 added, 0 changed, 3 removed')),
    );
  }

  test(
    'pulls from Postgres',
    async () => {
      await shop.sql(
        'CREATE TABLE customers (id int, xandr_id bigint, plan text, ads_consent bool, name text)',
      );
      for (const row of CUSTOMERS) await shop.sql('INSERT INTO customers VALUES ($1, $2, $3, $4)', row);
      const { host, pathname } = new URL(shop.databaseUrl);
      const given = new URL(settingsUnder(page, 'From Postgres').FLIGHTLINE_SOURCE_WAREHOUSE);
      const url = Object.assign(given, { host, pathname, search: '' }).href;
      await expectPulled({ FLIGHTLINE_SOURCE_WAREHOUSE: url }, ['From a bucket']).finally(() =>
        shop.sql('DROP TABLE customers; DROP ROLE IF EXISTS flightline_reader'),
      );
    },
    LIMIT_MS,
  );

  test(
    'pulls from a bucket',
    async () => {
      const files = { 'data.csv': ['id,xandr_id,plan,ads_consent', ...CUSTOMERS].join('\n'), _SUCCESS: '' };
      for (const [name, text] of Object.entries(files)) {
        const Key = `flightline/customers/2027-03-01/${name}`;
        await s3.client.send(new PutObjectCommand({ Bucket: 'acme-exports', Key, Body: Buffer.from(text) }));
      }
      const env = { ...settingsUnder(page, 'From a bucket'), ...accessAs('FLIGHTLINE_SOURCE_WAREHOUSE') };
      await expectPulled(env, ['From Postgres', 'One audience, with no contacts']);
    },
    LIMIT_MS,
  );
});
