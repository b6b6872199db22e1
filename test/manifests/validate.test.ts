import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { ROOT, runCli } from '../support/index.js';

const cwd = mkdtempSync(join(tmpdir(), 'flightline-validate-'));
afterAll(() => rmSync(cwd, { recursive: true }));

test('the examples are valid, without a warning', async () => {
  const result = await runCli([
    'validate',
    '--strict',
    join(ROOT, 'examples/campaign.yaml'),
    join(ROOT, 'examples/sources'),
  ]);
  expect(result).toMatchObject({
    code: 0,
    stderr: '',
    stdout: expect.stringMatching(/^\d+ manifests valid\.\n$/),
  });
});

test('faults of all files come at once, with file and line, whatever the encoding', async () => {
  writeFileSync(join(cwd, 'a.yaml'), '\uFEFFkind: Audience\r\nkey: vip\r\nttl_minute: 5\r\n', 'utf16le');
  writeFileSync(join(cwd, 'b.json'), '[\n{"kind": "Audience", "key": "VIP"}]');
  const { code, stdout, stderr } = await runCli(['validate', '.'], { cwd });
  expect([code, stdout]).toEqual([1, 'Not valid: 2 errors.\n']);
  expect(stderr).toMatch(
    /^a\.yaml:3:1: error: .*\n {2}Did you mean "ttl_minutes"\?\nb\.json:2:22: error: .*\[duplicate-object\]/,
  );
});

test('a warning fails only with --strict', async () => {
  const input = 'kind: LineItem\nadvertiser_id: 1\nid: 2\ninsertion_orders: [elsewhere]';
  const { code, stdout } = await runCli(['validate', '-', '--json'], { input });
  expect([code, JSON.parse(stdout)]).toMatchObject([
    0,
    { valid: true, errors: 0, warnings: 1, findings: [{ rule: 'unknown-order', file: '<stdin>', line: 4 }] },
  ]);
  expect((await runCli(['validate', '-', '--strict'], { input })).code).toBe(1);
});

test('a missing or empty file is no success', async () => {
  expect(await runCli(['validate', 'none.yaml'], { cwd })).toMatchObject({
    code: 1,
    stderr: 'flightline: none.yaml does not exist\n',
  });
  expect(await runCli(['validate', '-'], { input: '# nothing' })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no manifests'),
  });
});
