import { expect, test } from '@jest/globals';
import { parseUserId, toUserKey } from '#identity';
import { Digest } from './digest.js';
import { EventStream, memberLine } from './events.js';
import { Seeded } from './seeded.js';

const events = new EventStream(new Seeded(1), 3001);

function digestOf(lines) {
  const digest = new Digest();
  for (const line of lines) digest.add(line);
  return digest;
}

function replayedMembers() {
  const latest = new Map();
  for (const event of [...events].sort((a, b) => a.occurred_at - b.occurred_at))
    latest.set(`${event.audience} ${toUserKey(parseUserId(event.user))}`, event);
  return [...latest.values()]
    .filter((event) => event.action === 'add')
    .map((event) => memberLine(event.audience, toUserKey(event.user), event.value, event.ttl_minutes));
}

test("the benchmark's expected members are what a replay of its events gives", () => {
  expect(() => digestOf(replayedMembers()).assertEquals(events.members(), 'it')).not.toThrow();
});

test('its check notices one missing member, and one wrong digit', () => {
  const [first, ...rest] = replayedMembers();
  expect(() => digestOf(rest).assertEquals(events.members(), 'it')).toThrow(/entries instead of/);
  expect(() => digestOf([`${first}0`, ...rest]).assertEquals(events.members(), 'it')).toThrow(
    /other entries/,
  );
});
