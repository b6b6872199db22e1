import { expect, test } from '@jest/globals';
import { readManifests } from '#manifests';
import { withAllocations } from './edit-allocations.js';

const HEAD = 'kind: LineItem\nadvertiser_id: 11\ncode: a\n';

function edited(text, index = 0) {
  const file = { name: 'file', text };
  const lineItem: any = readManifests([file]).manifests[index];
  return withAllocations({ file, index, lineItem, splits: lineItem.splits }, [62.5, 37.5]);
}

test('changes the numbers and nothing else', () => {
  const text = (first, second) =>
    `# Spring\n---\n---\nkind: Audience\nkey:   vip\n---\n${HEAD}splits:\n- name: A\n  allocation_percent: ${first}   # agreed\n- {name: Default, allocation_percent: ${second}}\n`;
  expect(edited(text(70, 30), 1)).toBe(text(62.5, 37.5));
});

test.each([
  [
    '  - name: A # first\n    conditions: []\n  - name: Default',
    '  - name: A # first\n    allocation_percent: 62.5\n    conditions: []\n  - name: Default\n    allocation_percent: 37.5',
  ],
  [
    '  - {name: A}\r\n  - name: Default\r\n    allocation_percent:\r\n',
    '  - {name: A, allocation_percent: 62.5}\r\n  - name: Default\r\n    allocation_percent: 37.5\r\n',
  ],
])('adds shares to %j', (before, after) => {
  expect(edited(`${HEAD}splits:\n${before}`)).toBe(`${HEAD}splits:\n${after}`);
});

test('JSON stays JSON', () => {
  const json = (splits) =>
    JSON.stringify([{ kind: 'LineItem', advertiser_id: 11, code: 'a', splits }], null, 2);
  expect(edited(json([{ name: 'A' }, { name: 'Default' }]))).toBe(
    json([
      { name: 'A', allocation_percent: 62.5 },
      { name: 'Default', allocation_percent: 37.5 },
    ]),
  );
});

test.each([0, 1])('refuses splits that two line items share (from line item %d)', (index) => {
  const text = `- {kind: LineItem, advertiser_id: 11, code: a, splits: &s [{name: A}, {name: Default}]}\n- {kind: LineItem, advertiser_id: 11, code: b, splits: *s}`;
  expect(() => edited(text, index)).toThrow('YAML anchor');
});
