import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { membershipChanges } from '#contracts';
import { eventually, useStack } from '../support/index.js';
import { audienceSizes, canRunPython } from './python-consumer.js';

const events = (action, audience, from, to, more = {}) =>
  Array.from({ length: to - from }, (_, index) => ({
    action,
    audience,
    ids: [{ type: 'xandr', id: String(9007199254740993n + BigInt(from + index)) }],
    ...more,
  }));

(canRunPython ? describe : describe.skip)('the Python reporting consumer', () => {
  const stack = useStack({ services: ['auth-broker', 'audience-ingest', 'avro-encoder'] });
  const state = () => ['--state', join(stack.dir, 'sizes.sqlite')];

  async function deliver(batches, expected) {
    for (const batch of batches)
      expect((await stack.api('POST', '/v1/events', batch)).body).toMatchObject({ rejected: [] });
    return eventually(async () => {
      const held = Object.fromEntries(
        (await stack.sandbox.segments()).map(({ code, members }) => [code, members]),
      );
      expect(held).toEqual(expected);
      return held;
    });
  }

  test('counts what the sandbox holds', async () => {
    const device = {
      action: 'add',
      audience: 'vip',
      ids: [{ type: 'idfa', id: '958CBA26-F338-43F3-8BB0-ED821582DAAE' }],
    };
    const first = [
      ...events('add', 'vip', 0, 300),
      device,
      ...events('add', 'trial', 0, 40, { ttl_minutes: 60 }),
    ];
    const held = await deliver([first], { vip: 301, trial: 40 });
    expect(await audienceSizes(stack, ...state())).toEqual(held);
  });

  test('carries on from its state through removals, returns and new values', async () => {
    const held = await deliver(
      [
        [...events('remove', 'vip', 0, 100), ...events('remove', 'trial', 0, 40)],
        [...events('add', 'vip', 90, 120, { value: 7 }), ...events('add', 'new', 0, 5)],
      ],
      { vip: 211, trial: 0, new: 5 },
    );
    expect(await audienceSizes(stack, ...state())).toEqual(held);
  });

  test('is not misled by repeats of old messages, nor by members whose time is over', async () => {
    await Promise.all(stack.processes().map((each) => each.stop()));
    const changes = await stack.read(membershipChanges);
    const repeats = changes.filter(({ action }) => action === 'add');
    const lapsed = { ...repeats[0], audience: 'lapsed', expires_at: Date.now() - 1000 };
    await stack.produce(
      membershipChanges,
      [...repeats, lapsed].map((change) => ({
        key: change.user_key,
        value: membershipChanges.codec.encode(change),
      })),
    );
    expect(await audienceSizes(stack)).toEqual({ vip: 211, trial: 0, new: 5, lapsed: 0 });
  });
});
