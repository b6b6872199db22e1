import { readFile, writeFile } from 'node:fs/promises';
import { request } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { add, at, ingestHelpers, remove, xandr } from '../ingest/ingest-helpers.js';
import { eventually, useStack } from '../support/index.js';

const stack = useStack({ services: ['audience-ingest'] });
const { send, changesOf, membersOf } = ingestHelpers(stack);

const range = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => from + index);
const csv = (ids) => `xandr_id\n${ids.join('\n')}\n`;
const keys = (ids) => ids.map((id) => `xandr:${id}`).sort();

async function post(audience, body, query = {}) {
  const path = `/v1/audiences/${audience}/imports?${new URLSearchParams(query)}`;
  const reply = await stack.api('POST', path, body, { headers: { 'content-type': 'text/csv' } });
  return { status: reply.status, ...reply.body };
}
const replace = (audience, body, query = {}) => post(audience, body, { mode: 'replace', ...query });
const counts = (added, removed, unchanged, rejected = 0) => ({ added, removed, unchanged, rejected });

async function cli(content, ...args) {
  const file = join(stack.dir, 'users.csv');
  await writeFile(file, content);
  return stack.cli(['import', file, ...args]);
}

/** Sends the start of a body, and resolves once the service is copying it. */
async function startUpload(audience, start) {
  const outgoing = request(`${stack.url}/v1/audiences/${audience}/imports?mode=replace&force=true`, {
    method: 'POST',
    headers: { authorization: `Bearer ${stack.token}` },
  });
  outgoing.on('error', () => undefined).write(start);
  await eventually(async () => (await copies()) === 1);
  return outgoing;
}

async function copies() {
  const found = await stack.sql(
    "SELECT FROM pg_stat_activity WHERE datname = current_database() AND state = 'active' AND query LIKE 'COPY import_rows%'",
  );
  return found.length;
}

describe('a snapshot', () => {
  test('sends only the difference, and nothing the second time', async () => {
    const big = ['9007199254740993', '9223372036854775807'];
    expect(await replace('nightly', csv([...range(1, 8), ...big, 1]))).toMatchObject(counts(10, 0, 0));
    const next = csv([...range(3, 9), ...big, 9, 3]);
    expect(await replace('nightly', next, { dry_run: true })).toMatchObject(counts(1, 2, 8));
    expect(await changesOf('nightly')).toHaveLength(10);
    const { id, ...reply } = await replace('nightly', gzipSync(next));
    expect(reply).toMatchObject(counts(1, 2, 8));
    expect(await replace('nightly', next)).toMatchObject(counts(0, 0, 9));
    const changes = (await changesOf('nightly')).slice(10);
    expect(changes.map((change) => `${change.action} ${change.user_key}`).sort()).toEqual([
      'add xandr:9',
      'remove xandr:1',
      'remove xandr:2',
    ]);
    expect(changes[0]).toMatchObject({ reason: 'import', source_id: id });
    expect(await membersOf('nightly')).toEqual(keys([...range(3, 9), ...big]));
    const { body } = await stack.api('GET', '/v1/audiences/nightly/imports');
    expect(body.imports.map((each) => each.added)).toEqual([0, 1, 10]);
  });

  test("sends a changed value, and goes by a user's last row", async () => {
    const file = 'xandr_id,value,expiration\n1,5,60\n1,6,60\n2,5,\n3,5,\n3,0,-1\n';
    expect(await replace('valued', file)).toMatchObject(counts(2, 0, 1));
    expect(await replace('valued', file)).toMatchObject(counts(0, 0, 3));
    expect(await replace('valued', file.replace('2,5', '2,7'))).toMatchObject(counts(1, 0, 2));
    const values = (await changesOf('valued')).map((change) => `${change.user_key}=${change.value}`);
    expect(values.sort()).toEqual(['xandr:1=6', 'xandr:2=5', 'xandr:2=7']);
  });

  test('does not undo a newer event, and is not undone by an older one', async () => {
    await send(
      ...[1, 2, 3, 4].map((id) => add('timed', id, at(1))),
      remove('timed', 2, at(30)),
      add('timed', 5, at(30)),
    );
    const asOf = { as_of: at(20).occurred_at };
    expect(await replace('timed', csv([1, 2, 3]), asOf)).toMatchObject(counts(0, 1, 3));
    await send(remove('timed', 1, at(10)), add('timed', 4, at(10)), add('timed', 6, at(10)));
    expect(await membersOf('timed')).toEqual(keys([1, 3, 5]));
    expect(await replace('timed', csv([1, 2, 3]), asOf)).toMatchObject(counts(0, 0, 3));
    expect(await replace('timed', csv([1, 3, 4]), asOf)).toMatchObject({ code: 'same_as_of' });
    expect(await replace('timed', csv([1]), { as_of: at(19).occurred_at, force: true })).toMatchObject({
      code: 'older_than_snapshot',
    });
    expect(await replace('timed', csv([1]), { as_of: at(7200).occurred_at })).toMatchObject({ status: 400 });
  });

  test('holds up no event while it is uploaded, and yields to those that came meanwhile', async () => {
    await replace('slow', csv([1, 2]));
    const upload = await startUpload('slow', csv([1, 2]));
    await send(remove('slow', 1), add('slow', 3));
    const reply = await new Promise((resolve) => upload.on('response', resolve).end('4\n'));
    expect(reply.resume().statusCode).toBe(200);
    expect(await membersOf('slow')).toEqual(keys([2, 3, 4]));
  });

  test('keeps out who opted out, and takes out who came through a contact', async () => {
    await send(
      { action: 'add', audience: 'consent', contact: 'c1', ids: [xandr(801)] },
      add('consent', 802),
      { action: 'opt_out', ids: [xandr(802), xandr(803)] },
    );
    expect(await replace('consent', csv([803, 804]), { force: true })).toMatchObject(counts(1, 1, 1));
    await send({ action: 'opt_in', ids: [xandr(802)] });
    expect(await membersOf('consent')).toEqual(keys([804]));
  });

  test('extends a lifetime only once half of it is gone', async () => {
    const file = 'xandr_id,expiration\n1,100\n2,60\n';
    await replace('ttl', file, { as_of: at(20 * 60).occurred_at });
    expect(await replace('ttl', file)).toMatchObject(counts(1, 0, 1));
    const last = (await changesOf('ttl')).at(-1);
    expect(last.user_key).toBe('xandr:2');
    expect(last.expires_at).toBeGreaterThan(Date.now() + 55 * 60_000);
  });

  test.each([
    ['empty_file', 'xandr_id\n', counts(0, 10, 0)],
    ['many_rejected', csv([...range(1, 8), 'x', 'y']), counts(0, 2, 8, 2)],
    ['mass_removal', csv(range(1, 4)), counts(0, 6, 4)],
  ])('is refused for %s unless forced', async (code, file, forced) => {
    await replace(code, csv(range(1, 10)));
    expect(await replace(code, file)).toMatchObject({ status: 409, code });
    const dryRun = await replace(code, file, { dry_run: true });
    expect(dryRun).toMatchObject(forced);
    expect(dryRun.warnings[0]).toContain('would be refused');
    expect(await replace(code, file, { force: true })).toMatchObject(forced);
  });

  test('is refused for an audience with a rule', async () => {
    await send(add('ruled', 1));
    await stack.sql("UPDATE audience_ingest.audiences SET rule = 'spend > 5' WHERE key = 'ruled'");
    expect(await replace('ruled', csv([1]), { force: true })).toMatchObject({ code: 'audience_has_rule' });
  });

  test('changes nothing when its gzip is cut off or its upload breaks', async () => {
    await replace('whole', csv([1, 2]));
    const file = csv(range(1000, 60_000));
    const cutOff = await replace('whole', gzipSync(file).subarray(0, -2000), { force: true });
    expect(cutOff).toMatchObject({ status: 400, detail: 'the gzip data is cut off' });
    (await startUpload('whole', file)).destroy();
    await eventually(async () => (await copies()) === 0);
    expect(await replace('whole', csv([1, 2]))).toMatchObject(counts(0, 0, 2));
    expect(await changesOf('whole')).toHaveLength(2);
  });

  test('of several pages is counted whole, and a dry run creates no audience', async () => {
    expect(await replace('paged', csv(range(1001, 11_500)), { dry_run: true })).toMatchObject(
      counts(10_500, 0, 0),
    );
    expect((await stack.api('GET', '/v1/audiences/paged')).status).toBe(404);
  });
});

test('adding and removing leave other members alone, and outrank older events', async () => {
  await send(add('plain', 1, at(1)), add('plain', 2, at(1)));
  expect(await post('plain', csv([2, 3, 3]))).toMatchObject(counts(1, 0, 1));
  expect(await post('plain', csv([3, 4]), { mode: 'remove' })).toMatchObject(counts(0, 1, 1));
  await send(remove('plain', 2, at(5)), add('plain', 4, at(5)));
  expect(await membersOf('plain')).toEqual(keys([1, 2]));
});

test('events in a file keep their own times', async () => {
  await send(remove('dated', 1, at(9)));
  const events = [
    add('dated', 1, at(5)),
    remove('dated', 2, at(7)),
    add('dated', 2, at(6)),
    add('dated', 3, at(6)),
  ];
  await post('dated', events.map((event) => JSON.stringify(event)).join('\n'));
  expect(await membersOf('dated')).toEqual(keys([3]));
});

test('a file of several segments needs a choice', async () => {
  const file = '1,10:0;11:0\n2,11:0\n';
  expect((await post('chosen', file)).detail).toContain('--segment');
  expect(await post('chosen', file, { segment: '10' })).toMatchObject(counts(1, 0, 0));
});

test("a user's text stays text, and a misspelt parameter is refused", async () => {
  await post('texts', 'external_id,member_id\n"a\\N\'); DROP--\\",958\n');
  expect(await membersOf('texts')).toEqual(["external:958:a\\N'); DROP--\\"]);
  expect(await post('texts', csv([1]), { dryrun: true })).toMatchObject({ status: 400 });
});

describe('the command', () => {
  test('prints the counts, saves rejected rows and exits 3', async () => {
    const rejects = join(stack.dir, 'rejects.csv');
    const run = await cli(
      'Cookie;name\n1;Ann\n5.72782E+18;Bo\n',
      '--audience',
      'cli',
      '--column',
      'xandr_id=Cookie',
      '--json',
      '--rejects',
      rejects,
    );
    expect(JSON.parse(run.stdout)).toEqual(counts(1, 0, 0, 1));
    expect(run.code).toBe(3);
    expect(run.stderr).toMatch(/row 3: .*rounded by a spreadsheet/);
    expect(await readFile(rejects, 'utf8')).toContain('"5.72782E+18","Bo"');
  });

  test('shows the rows behind a refusal, and exits 1', async () => {
    const run = await cli(csv([1, 'x', 'y']), '--audience', 'cli', '--replace');
    expect(run).toMatchObject({ code: 1, stdout: '' });
    expect(run.stderr).toMatch(/row 3: [^]*--force/);
  });

  test('hears a refusal that comes while it is still sending', async () => {
    const startedAt = Date.now();
    const run = await cli(`name\n${'somebody\n'.repeat(3_000_000)}`, '--audience', 'cli');
    expect(run.code).toBe(1);
    expect(run.stderr).toContain('no column of IDs');
    // The service would close the idle connection after 75 seconds.
    expect(Date.now() - startedAt).toBeLessThan(60_000);
  });
});
