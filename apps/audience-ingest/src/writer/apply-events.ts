import { foldCase } from '#identity';
import { causeOf, factOfEvent, type ArrivedEvent } from '../model/arrived-event.js';
import type { Touch } from '../model/decide.js';
import { runsOf } from '../model/runs.js';
import { hasSpellings, readUserSpellings } from '../store/spellings.js';
import { applyPersonEvents, concernsPerson } from './apply-person-events.js';
import type { MembershipWriter } from './membership-writer.js';
import type { Refusal } from './people.js';

/** For each removed user whose case means nothing, every spelling that is stored or added in this batch. */
async function spellingsOfRemoved(
  { transaction }: MembershipWriter,
  events: ArrivedEvent[],
): Promise<Map<string, string[]>> {
  const usersOf = (action: string): string[] =>
    events.flatMap(({ event }) => (event.action === action ? (event.users ?? []) : [])).filter(hasSpellings);
  const removed = usersOf('remove');
  if (removed.length === 0) return new Map();
  const stored = await readUserSpellings(transaction, removed);
  return Map.groupBy(new Set([...removed, ...stored, ...usersOf('add')]), foldCase);
}

async function directTouches(writer: MembershipWriter, events: ArrivedEvent[]): Promise<Touch[]> {
  const { audiences } = writer;
  const spellings = await spellingsOfRemoved(writer, events);
  const touches: Touch[] = [];
  for (const arrived of events) {
    const { action, users, contact } = arrived.event;
    // The IDs of an add by contact are the contact's, so that a later remove by contact takes them out.
    if (!users || !(action === 'remove' || (action === 'add' && contact === undefined))) continue;
    const audience = audiences.named(arrived.event.audience!)!;
    const [fact, cause] = [factOfEvent(arrived, audience), causeOf(arrived, 'event')];
    const reached =
      action === 'remove' && spellings.size > 0
        ? users.flatMap((userKey) => spellings.get(foldCase(userKey)) ?? userKey)
        : users;
    for (const userKey of reached) touches.push({ userKey, audience, cause, fact });
  }
  return touches;
}

/** Resolves to how many of the events changed a membership, and to the merges that turned out too large. */
export async function applyEvents(
  writer: MembershipWriter,
  events: ArrivedEvent[],
): Promise<{ changed: number; refusals: Refusal[] }> {
  const refusals: Refusal[] = [];
  let changed = 0;
  for (const run of runsOf(events)) {
    const throughPeople = await applyPersonEvents(writer, run.filter(concernsPerson), refusals);
    const settled = await writer.settle(throughPeople.concat(await directTouches(writer, run)));
    changed += Math.min(settled.effective.size, run.length);
  }
  return { changed, refusals };
}
