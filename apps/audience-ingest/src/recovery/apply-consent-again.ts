import type { ArrivedEvent } from '../model/arrived-event.js';
import { isWithdrawal, statementsOf, type Consent } from '../model/consent.js';
import { usersOf } from '../model/contact.js';
import type { Cause, Membership } from '../model/decide.js';
import { completeLinks } from '../model/links.js';
import { linkedAt } from '../model/verdict.js';
import { readConsents, readUserConsents } from '../store/consents.js';
import { readContacts } from '../store/contacts.js';
import { readFormerIds } from '../store/former-ids.js';
import { nameHeldUsers } from '../store/holds.js';
import { readMembershipsOfUsers } from '../store/memberships.js';
import { applyEvents } from '../writer/apply-events.js';
import { ConsentRound } from '../writer/consent-round.js';
import { erase } from '../writer/erase.js';
import type { MembershipWriter } from '../writer/membership-writer.js';

/** An `identify` that says nothing has the writer look at the person, and changes nothing else. */
async function lookAt(writer: MembershipWriter, contacts: string[]): Promise<void> {
  const glances = contacts.map((contact): ArrivedEvent => ({
    origin: 'recovery',
    arrivedUs: Date.now() * 1000,
    order: 1,
    event: { action: 'identify', contact },
  }));
  await applyEvents(writer, glances);
}

/**
 * Of these subjects, completes the merges that came back by halves. It cannot be done as the copies are read: the
 * new row would outrank the other side's own copy, if that was still to come.
 */
async function completeMerges(writer: MembershipWriter, subjects: string[]): Promise<void> {
  const round = new ConsentRound(writer);
  await round.load(subjects);
  const { consents } = round;
  const people = completeLinks(consents).flatMap((subject) => [...linkedAt(consents, subject)]);
  await round.save(new Map());
  await lookAt(writer, [...new Set(people.flatMap((subject) => consents.get(subject)!.home ?? []))]);
}

async function settleAgain(
  writer: MembershipWriter,
  rows: Membership[],
  reason: 'opt_out' | 'opt_in',
): Promise<void> {
  const { audiences } = writer;
  await audiences.loadIds(rows.map((row) => row.audience_id));
  const cause: Cause = { reason, sourceId: null, occurredMs: Date.now() };
  await writer.settle(
    rows.map((row) => ({ userKey: row.user_key, audience: audiences.withId(row.audience_id), cause })),
  );
}

/** A merged person's withdrawal may be in the row of another key. */
function mayHaveReturned(consent: Consent): boolean {
  return (
    consent.state === 'opted_in' && (!!consent.links || Object.keys(statementsOf(consent)).some(isWithdrawal))
  );
}

/** An opt-in can reach Kafka before the adds that it caused. When it is read again, it changes nothing. */
async function letBackIn(writer: MembershipWriter, userKeys: string[]): Promise<void> {
  const rows = await readMembershipsOfUsers(writer.transaction, userKeys);
  await settleAgain(
    writer,
    rows.filter(({ member }) => !member),
    'opt_in',
  );
}

async function everyIdOf({ transaction }: MembershipWriter, contacts: string[]): Promise<string[]> {
  const present = (await readContacts(transaction, contacts)).values().flatMap(usersOf);
  const former = await readFormerIds(transaction, contacts);
  return [...new Set([...present, ...former.map(({ user_key }) => user_key)])];
}

/** Of these contacts, holds back, erases, merges or lets in those whose consent calls for it. */
async function applyToContacts(writer: MembershipWriter, contacts: string[]): Promise<void> {
  const subjects = contacts.map((contact) => writer.hasher.ofContact(contact));
  const consents = await readConsents(writer.transaction, subjects);
  const contactsWhere = (test: (consent: Consent) => boolean): string[] => {
    const found = new Set(consents.filter(test).map(({ subject }) => subject));
    return contacts.filter((_, index) => found.has(subjects[index]!));
  };
  await letBackIn(writer, await everyIdOf(writer, contactsWhere(mayHaveReturned)));
  await lookAt(
    writer,
    contactsWhere(({ state, links, home }) => state !== 'opted_in' || (!!links && !home)),
  );
}

/** Of these users, takes out or erases those who have withdrawn, and lets in those who have come back. */
async function applyToUsers(writer: MembershipWriter, userKeys: string[]): Promise<void> {
  const { transaction, hasher } = writer;
  const states = await readUserConsents(transaction, hasher, userKeys);
  const [optedOut, erased] = (['opted_out', 'erased'] as const).map((state) =>
    userKeys.filter((userKey) => states.get(userKey) === state),
  ) as [string[], string[]];
  await nameHeldUsers(transaction, hasher, optedOut);
  await erase(writer, [], erased);
  await settleAgain(writer, await readMembershipsOfUsers(transaction, [...optedOut, ...erased]), 'opt_out');

  const own = await readConsents(
    transaction,
    userKeys.map((userKey) => hasher.ofUser(userKey)),
  );
  const returned = new Set(own.filter(mayHaveReturned).map(({ subject }) => subject));
  if (returned.size > 0)
    await letBackIn(
      writer,
      userKeys.filter((userKey) => returned.has(hasher.ofUser(userKey))),
    );
}

/** Consent comes back as hashes, so the people whom it concerns are found by hashing every key. Contacts go before IDs, since they hold IDs back. */
export const STAGES = [
  { table: 'consents', column: 'subject', apply: completeMerges },
  { table: 'contacts', column: 'contact', apply: applyToContacts },
  { table: 'memberships', column: 'user_key', apply: applyToUsers },
  { table: 'contact_users', column: 'user_key', apply: applyToUsers },
  { table: 'former_ids', column: 'user_key', apply: applyToUsers },
];
