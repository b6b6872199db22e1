import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { ROOT, runCli } from '../support/index.js';

test('after one round of faults, Xandr equals the model', async () => {
  const command = [process.execPath, join(ROOT, 'dist/test/faults/main.js')];
  const { code, stdout, stderr } = await runCli(['--seed', '1', '--faults', '1', '--events', '20000'], {
    command,
  });
  if (code !== 0) throw new Error(stderr + stdout);
  const report = JSON.parse(stdout);
  expect(report.faults).toBeGreaterThan(20);
  expect(report.memberships).toBeGreaterThan(1000);
  expect(report.line_items).toBeGreaterThan(1);
}, 600_000);
