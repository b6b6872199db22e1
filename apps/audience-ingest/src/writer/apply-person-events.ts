import type { AudienceEvent } from '#contracts';
import type { ArrivedEvent } from '../model/arrived-event.js';
import type { ContactDraft } from '../model/contact-draft.js';
import { forgetUsers, usersOf } from '../model/contact.js';
import type { Touch } from '../model/decide.js';
import { readUserConsents } from '../store/consents.js';
import { readFormerIds, saveFormerIds } from '../store/former-ids.js';
import { ConsentRound, isConsentEvent } from './consent-round.js';
import { draftPerson } from './draft-person.js';
import { erase } from './erase.js';
import { openDrafts, saveDrafts } from './load-and-save-drafts.js';
import type { MembershipWriter } from './membership-writer.js';
import { findPeople, type Person, type Refusal } from './people.js';

interface Drafted {
  person: Person;
  draft: ContactDraft;
  /** Infinity unless the person has withdrawn. */
  withdrawnSinceUs: number;
}

export function concernsPerson(arrived: ArrivedEvent): boolean {
  return arrived.event.contact !== undefined || isConsentEvent(arrived);
}

function usersIn({
  users = [],
  coveredUsers = [],
  usersByField = {},
  gatheredByField = {},
}: AudienceEvent): string[] {
  return users.concat(coveredUsers, ...Object.values(usersByField), ...Object.values(gatheredByField));
}

function isErased({ withdrawnSinceUs }: Drafted): boolean {
  return withdrawnSinceUs === -Infinity;
}

async function rememberFormerIds({ transaction }: MembershipWriter, drafts: ContactDraft[]): Promise<void> {
  const heirs = new Map(drafts.flatMap((draft) => draft.absorbed.map(({ contact }) => [contact.key, draft])));
  for (const former of await readFormerIds(transaction, [...heirs.keys()]))
    heirs.get(former.contact)!.dropped.push(former);
  await saveFormerIds(
    transaction,
    drafts.flatMap(({ dropped, contact }) => dropped.map((former) => ({ ...former, contact: contact.key }))),
  );
}

/** For each person who has withdrawn, by subject, the IDs that they had at any time since. */
async function usersToHold(
  { transaction }: MembershipWriter,
  all: Drafted[],
): Promise<Map<string, Set<string>>> {
  const withdrawn = all.filter(({ withdrawnSinceUs }) => withdrawnSinceUs < Infinity);
  const former = await readFormerIds(
    transaction,
    withdrawn.map(({ person }) => person.home),
  );
  const formerOf = Map.groupBy(former, ({ contact }) => contact);
  return new Map(
    withdrawn.map(({ person, draft, withdrawnSinceUs }) => {
      const users = usersOf(draft.contact);
      for (const { user_key, until_us } of formerOf.get(person.home) ?? [])
        if (until_us >= withdrawnSinceUs) users.add(user_key);
      return [person.keys.get(person.home)!, users];
    }),
  );
}

/** Stores what events say of contacts and of consent, and resolves to the pairs that this may have changed. */
export async function applyPersonEvents(
  writer: MembershipWriter,
  events: ArrivedEvent[],
  refusals: Refusal[],
): Promise<Touch[]> {
  if (events.length === 0) return [];
  const round = new ConsentRound(writer);
  await round.stateUsers(events.filter(isConsentEvent));
  const people = await findPeople(
    writer,
    round,
    events.filter(({ event }) => event.contact !== undefined),
    refusals,
  );
  const stored = await openDrafts(
    writer,
    people.flatMap(({ records }) => records),
  );
  const all = people.map((person): Drafted => {
    const withdrawnSinceUs = round.stateContact(person.subjects, person.keys, person.events);
    const drafted = {
      person,
      withdrawnSinceUs,
      draft: draftPerson(writer, person, stored, withdrawnSinceUs),
    };
    for (const consent of person.subjects.values())
      if (consent.links) consent.home = isErased(drafted) ? null : person.home;
    return drafted;
  });
  await rememberFormerIds(
    writer,
    all.map(({ draft }) => draft),
  );
  const held = await usersToHold(writer, all);
  await round.save(held);

  const named = [
    ...round.affected.keys(),
    ...events.flatMap(({ event }) => usersIn(event)),
    ...held.values().flatMap((users) => users),
  ];
  const states = await readUserConsents(writer.transaction, writer.hasher, named);
  const erasedUsers = new Set(named.filter((userKey) => states.get(userKey) === 'erased'));
  const kept = all.filter((each) => !isErased(each)).map(({ draft }) => draft);
  const [rules, nowMs] = [await writer.audiences.rules(), Date.now()];
  for (const draft of kept) {
    if (!draft.describedBy) continue;
    if (erasedUsers.size > 0) forgetUsers(draft.contact, erasedUsers);
    draft.evaluate(rules, { ...draft.describedBy, reason: 'rule' }, nowMs);
  }
  const touches = await saveDrafts(writer, kept);
  const erasedKeys = all
    .filter(isErased)
    .flatMap(({ person, draft }) => [...person.keys.keys(), ...draft.contact.mergedKeys]);
  await erase(writer, erasedKeys, [...erasedUsers]);
  return touches.concat(await round.touches());
}
