import { expect, test } from '@jest/globals';
import { runsOf } from './runs.js';

const lengths = (...events) =>
  [...runsOf(events.map((event) => ({ origin: 'test', arrivedUs: 0, order: 0, event })))].map(
    (run) => run.length,
  );
const [ann, bob] = [{ users: ['eid:a.com:ann@example.com'] }, { users: ['xandr:2'] }];

test.each([
  ['the same ID', ann, ann],
  ['another spelling of the ID', ann, { users: ['xandr:3', 'eid:a.com:Ann@example.com'] }],
  ['a contact that may hold the ID', ann, { contact: 'c1' }],
  ['an ID that the contact may hold', { contact: 'c1' }, bob],
  ['a key that may be merged with the contact', { contact: 'c1' }, { contact: 'c2' }],
])('an erasure ends its run before an opt-in of %s', (_, erased, optedIn) => {
  expect(lengths({ action: 'erase', ...erased }, { action: 'opt_in', ...optedIn })).toEqual([1, 1]);
});

test("an erasure and a stranger's opt-in share a run, since each run costs dozens of statements", () => {
  expect(lengths({ action: 'erase', ...ann }, { action: 'opt_in', ...bob })).toEqual([2]);
});
