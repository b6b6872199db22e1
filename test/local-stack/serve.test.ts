import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { eventually, EXAMPLE_AUDIENCES, ROOT, useStack } from '../support/index.js';

const stack = useStack({ services: ['auth-broker', 'audience-ingest', 'avro-encoder'], replicas: 1 });

test('the example events reach Xandr with each service in a process of its own', async () => {
  expect(new Set(stack.processes().map(({ pid }) => pid)).size).toBe(3);
  expect(await stack.cli(['send', join(ROOT, 'examples/events.jsonl')])).toMatchObject({ code: 0 });
  for (const [audience, users] of Object.entries(EXAMPLE_AUDIENCES)) {
    await eventually(async () => expect(await stack.sandbox.members(audience)).toEqual(users));
  }
  expect(await stack.sandbox.breaches()).toEqual([]);
});
