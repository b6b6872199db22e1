import { expect, test } from '@jest/globals';
import { runCli } from '../support/index.js';

const manifest = (phones, vips, rest) => `kind: LineItem
advertiser_id: 11
code: spring
currency: USD
budget_intervals: [{start_date: 2027-03-01, end_date: 2027-03-31, lifetime_budget: 6000}]
targeting: {countries: [US]}
splits:
  - {name: Phones, allocation_percent: ${phones}, conditions: [{field: device_type, operator: in, value: [phone]}]}
  - {name: VIPs, allocation_percent: ${vips}, conditions: [{audience: vip}]} # agreed with sales
  - {name: Default, allocation_percent: ${rest}}
`;
const input = manifest(50, 30, 20);

test('explain names the split, and why the earlier one passed', async () => {
  const { code, stdout } = await runCli(['splits', 'explain', '-', 'device_type=tablet', 'audience=vip'], {
    input,
  });
  expect(code).toBe(0);
  expect(stdout).toMatch(
    /^"VIPs" takes the impression.\n1\. "Phones" passes\n +needs device_type in \[phone\], but device_type is tablet\n/,
  );
});

test('rebalance prints the whole new manifest, and the money beside it', async () => {
  const { stdout, stderr } = await runCli(['splits', 'rebalance', '-', 'Phones', '33.3'], { input });
  expect(stdout).toBe(manifest(33.3, 40.02, 26.68));
  expect(stderr).toContain('split "Phones": 33.3% = 1,998.00 of 6,000.00 USD');
});

test('with several line items, one must be chosen', async () => {
  const two = { input: `${input}---\n${input.replace('spring', 'summer')}` };
  expect(await runCli(['splits', 'explain', '-'], two)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('11/spring, 11/summer'),
  });
  const chosen = await runCli(['splits', 'explain', '-', '--line-item', 'SUMMER', '--json'], two);
  expect(JSON.parse(chosen.stdout).split).toBe('Default');
});

test.each([
  [['fruit == *apple AND age > 20', 'fruit=red apple', 'age=21'], 'match\n'],
  [['fruit == apple', 'fruit=pear'], 'no match\n'],
  [['spend > 500', '--traits', '{"spend": "600"}'], 'match\n'],
  [['{"exp": {"typ": "in", "key": "n", "vtp": "nma", "vna": [1, 2]}}'], 'n in [1, 2]\n'],
])('expr %j', async (args, stdout) => {
  expect(await runCli(['expr', ...args])).toMatchObject({ code: 0, stdout });
});

test('expr points at a syntax error', async () => {
  expect(await runCli(['expr', 'a == 1 b == 2'])).toMatchObject({
    code: 1,
    stderr: 'flightline: column 8: AND or OR is missing before this key\na == 1 b == 2\n       ^\n',
  });
});
