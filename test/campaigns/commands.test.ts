import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { parseAllDocuments } from 'yaml';
import { eventually, ROOT, useStack } from '../support/index.js';
import {
  Advertiser,
  apply,
  finished,
  manifestFile,
  outcomes,
  pendingChanges,
  SPLITS,
  submit,
} from './seat.js';

const stack = useStack({ env: { FLIGHTLINE_DRIFT_INTERVAL: '1s' } });

const EXAMPLE = join(ROOT, 'examples/campaign.yaml');

describe('plan and apply', () => {
  test('the example is planned, refused without a yes, applied, and then unchanged', async () => {
    const planned = await stack.cli(['plan', EXAMPLE, '--detailed-exitcode']);
    expect(planned).toMatchObject({ code: 2, stdout: expect.stringContaining('Plan: 5 to create.') });
    expect(await stack.cli(['apply', EXAMPLE], { input: 'y\n' })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('not confirmed'),
    });
    expect(await stack.sandbox.objects('insertion-order')).toEqual([]);
    expect(await stack.sandbox.segments()).toEqual([]);

    const applied = await stack.cli(['apply', EXAMPLE], { input: 'yes\n' });
    expect(applied).toMatchObject({ code: 0, stdout: expect.stringContaining('Result: 5 created.') });

    const segmentOf = Object.fromEntries((await stack.sandbox.segments()).map(({ code, id }) => [code, id]));
    const [profile]: any = await stack.sandbox.objects('profile');
    expect(profile.segment_group_targets.flatMap(({ segments }: any) => segments)).toEqual(
      expect.arrayContaining([
        expect.objectContaining({ id: segmentOf.vip, action: 'include' }),
        expect.objectContaining({ id: segmentOf.churned, action: 'exclude' }),
      ]),
    );
    expect(await stack.sandbox.objects('split')).toHaveLength(3);
    expect(await stack.cli(['plan', EXAMPLE, '--detailed-exitcode'])).toMatchObject({
      code: 0,
      stdout: 'No changes: 5 unchanged.\n',
    });
  });

  test('a plan shows each field, and a broken rule with its line', async () => {
    const ad = new Advertiser(stack);
    await apply(stack, [ad.order(), ad.lineItem()]);
    const flight = { start_date: '2030-03-01', end_date: '2030-03-31', lifetime_budget: 7000 };
    const changed = await stack.cli([
      'plan',
      await manifestFile(stack, [ad.lineItem({ budget_intervals: [flight] })]),
    ]);
    expect(changed.stdout).toContain('budget_intervals[2030-03-01].lifetime_budget: 6000 -> 7000');

    const file = await manifestFile(stack, [
      ad.lineItem({ budget_intervals: [{ ...flight, end_date: '2030-04-30' }] }),
    ]);
    const refused = await stack.cli(['apply', '--yes', file]);
    expect(refused).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/\.yaml:\d+:\d+: error.*flight-outside-order/),
    });
  });

  test('a misspelt audience is an error, and an audience keeps its segment', async () => {
    const ad = new Advertiser(stack);
    const audience = { kind: 'Audience', key: 'kept', name: 'Kept' };
    const item = ad.lineItem({ targeting: { countries: ['US'], audiences: { include: ['kpet'] } } });
    expect(outcomes(await apply(stack, [audience, ad.order(), item]))).toEqual([
      'created',
      'created',
      expect.stringContaining('no audience "kpet"'),
    ]);
    expect(outcomes(await apply(stack, [{ ...audience, segment_id: 999_999 }]))).toEqual([
      expect.stringContaining('Keep that segment'),
    ]);
  });

  test("a plan tells how many contacts an audience's rule would move", async () => {
    const ids = [{ type: 'xandr', id: '77' }];
    await stack.api('POST', '/v1/events', { action: 'identify', contact: 'c1', ids, traits: { spend: 900 } });
    const audience = { kind: 'Audience', key: 'big', where: 'spend > 500' };
    await eventually(async () => {
      expect(await pendingChanges(stack, [audience])).toMatchObject([
        { notes: [expect.stringContaining('1 would join and 0 would leave')] },
      ]);
    });
    expect(outcomes(await apply(stack, [audience]))).toEqual(['created']);
    expect(await pendingChanges(stack, [audience])).toEqual([]);
  });
});

test('a command that is repeated without a pause still gets its line item live', async () => {
  const ad = new Advertiser(stack);
  const targeting = { countries: ['US'], audiences: { include: ['eager'] } };
  const manifests = [
    { kind: 'Audience', key: 'eager' },
    ad.order(),
    ad.lineItem({ targeting, splits: SPLITS }),
  ];
  let last = '';
  await eventually(async () => {
    last = await submit(stack, { manifests });
    expect(await ad.held('line-item')).toMatchObject([{ state: 'active' }]);
  });
  expect(await finished(stack, last)).toMatchObject({ status: 'succeeded' });
  expect(await ad.held('profile')).toHaveLength(1);
});

test('a source is applied, replaced whole and deleted', async () => {
  const source = { kind: 'Source', name: 'shop', vendor: 'segment', secret_env: 'FLIGHTLINE_SOURCE_SHOP' };
  const inForce = async () =>
    (await stack.api<any>('GET', '/v1/sources')).body.sources.map(({ manifest }: any) => manifest);
  expect(outcomes(await apply(stack, [{ ...source, traits: ['plan'] }]))).toEqual(['created']);
  expect(outcomes(await apply(stack, [source]))).toEqual(['updated']);
  expect(await inForce()).toEqual([source]);
  expect(await pendingChanges(stack, [source])).toEqual([]);
  expect(
    outcomes(await apply(stack, [], { action: 'delete', objects: ['Source/shop'], confirm: true })),
  ).toEqual(['deleted']);
  expect(await inForce()).toEqual([]);
});

test('delete asks, refuses an order that has line items, and then deletes both', async () => {
  const ad = new Advertiser(stack);
  await apply(stack, [ad.order(), ad.lineItem()]);
  const both = [ad.name('spring', 'InsertionOrder'), ad.name()];
  expect(await stack.cli(['delete', ...both], { input: '' })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('not confirmed'),
  });
  expect(await stack.cli(['delete', '--yes', both[0]!])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('still has line items (vip)'),
  });
  expect(await ad.held('line-item')).toHaveLength(1);

  expect(await stack.cli(['delete', '--yes', ...both])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Result: 2 deleted.'),
  });
  expect((await ad.writes()).slice(-2).map(({ call }) => call)).toEqual([
    'DELETE /line-item',
    'DELETE /insertion-order',
  ]);
});

test('pull writes what an advertiser has, without codes too, and a plan of it is empty', async () => {
  const ad = new Advertiser(stack);
  const key = { kind: 'TargetingKey', name: 'city', type: 'string', values: ['New York', '007'] };
  const targeting = {
    countries: ['US'],
    audiences: { exclude: ['pulled'] },
    key_values: 'city in ["New York", "007"]',
  };
  await apply(stack, [
    key,
    { kind: 'Audience', key: 'pulled' },
    ad.order(),
    ad.lineItem({ targeting, splits: SPLITS }),
  ]);
  const dates = { start_date: '2030-05-01 00:00:00', end_date: '2030-05-31 23:59:59' };
  const order = await ad.seed('insertion-order', {
    name: 'By hand',
    budget_intervals: [{ ...dates, lifetime_budget: 50 }],
  });
  await ad.seed('insertion-order', { name: 'Legacy', ...dates, lifetime_budget: 5 });
  const profile_id = await ad.seed('profile', {
    country_action: 'include',
    country_targets: [{ id: 233 }],
    region_targets: [{ id: 4 }],
    segment_targets: [{ id: (await stack.sandbox.segments())[0]!.id, action: 'include', expire_minutes: 60 }],
  });
  const id = await ad.seed('line-item', {
    name: 'No code: yes',
    line_item_type: 'standard_v2',
    insertion_orders: [{ id: order }],
    revenue_type: 'vcpm',
    valuation: { min_avg_cpm: 1, max_avg_cpm: 2 },
    creatives: [{ id: 5 }, { id: 6 }],
    budget_intervals: [{ ...dates, lifetime_budget: 20 }],
    profile_id,
  });

  const pulled = await stack.cli(['pull', '--advertiser', String(ad.id)]);

  const manifests = parseAllDocuments(pulled.stdout).map((document) => document.toJS());
  expect(manifests.map(({ kind }) => kind)).toEqual([
    'TargetingKey',
    ...Array(3).fill('InsertionOrder'),
    'LineItem',
    'LineItem',
  ]);
  expect(manifests[4]).toMatchObject({
    code: 'vip',
    insertion_orders: ['spring'],
    targeting: { countries: ['US'], audiences: targeting.audiences },
    splits: [{}, {}],
  });
  expect(manifests[5]).toMatchObject({
    id,
    insertion_orders: [order],
    targeting: { profile: { region_action: 'exclude' } },
  });
  const file = join(stack.dir, 'pulled.yaml');
  await writeFile(file, pulled.stdout);
  expect(await stack.cli(['plan', file, '--detailed-exitcode'])).toMatchObject({
    code: 0,
    stdout: 'No changes: 6 unchanged.\n',
  });
  expect(outcomes(await apply(stack, [{ ...manifests[5], name: 'Renamed' }]))).toEqual(['updated']);
  expect(await ad.held('line-item')).toHaveLength(2);
});

describe('drift', () => {
  const managed = async (name: string) =>
    (await stack.api<any>('GET', '/v1/campaigns/objects')).body.objects.find(
      ({ object }: any) => object === name,
    );

  test('is reported once, with alerts and a metric, and left as it is', async () => {
    const ad = new Advertiser(stack);
    await apply(stack, [ad.order(), ad.lineItem()]);
    const [item] = await ad.held('line-item');
    await ad.edit('line-item', item!.id, { revenue_value: 9, comments: 'not declared' });

    await eventually(async () => expect(await managed(ad.name())).toMatchObject({ status: 'drifted' }));

    const shown = await stack.cli(['drift', '--check', '--detailed-exitcode']);
    expect(shown).toMatchObject({
      code: 2,
      stdout: expect.stringMatching(
        /revenue_value: 9 in Xandr, 4.5 in the manifest\n.*Not serving: .*future/,
      ),
    });
    expect((await stack.api('GET', '/metrics')).text).toMatch(
      /flightline_campaign_drifted_objects\{.*kind="LineItem".*\} 1/,
    );
    expect(await ad.held('line-item')).toMatchObject([{ revenue_value: 9 }]);

    await ad.edit('line-item', item!.id, { revenue_value: 4.5 });
    await eventually(async () => {
      expect((await ad.changes()).filter(({ type }) => type.startsWith('drift'))).toMatchObject([
        { type: 'drift', changes: [{ field: 'revenue_value', before: '4.5', after: '9' }] },
        { type: 'drift_cleared' },
      ]);
    });
  });

  test('is mended where the manifest asks, splits included, but a deleted object is not made again', async () => {
    const ad = new Advertiser(stack);
    await apply(stack, [ad.order(), ad.lineItem({ on_drift: 'mend', splits: SPLITS })]);
    const [item] = await ad.held('line-item');
    await ad.edit('line-item', item!.id, { revenue_value: 9 });
    await stack.sandbox.console('DELETE', `/budget-splitter/${item!.id}/splits`);

    await eventually(async () => {
      expect(await pendingChanges(stack, [ad.lineItem({ splits: SPLITS })])).toEqual([]);
      expect(await managed(ad.name())).toMatchObject({ status: 'in_sync', requested_by: 'on_drift: mend' });
    });

    await stack.sandbox.console('DELETE', `/line-item?id=${item!.id}&advertiser_id=${ad.id}`);
    await eventually(async () =>
      expect(await managed(ad.name())).toMatchObject({ status: 'drifted', drift: [{ field: 'exists' }] }),
    );
    expect(await stack.cli(['forget', ad.name()])).toMatchObject({ code: 0 });
    expect(await managed(ad.name())).toBeUndefined();
    expect(await ad.held('line-item')).toEqual([]);
  });
});
