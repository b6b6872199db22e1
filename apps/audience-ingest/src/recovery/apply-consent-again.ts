import type { ArrivedEvent } from '../model/arrived-event.js';
import type { Cause } from '../model/decide.js';
import { completeLinks } from '../model/links.js';
import { linkedAt } from '../model/verdict.js';
import { readConsents, readUserConsents } from '../store/consents.js';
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

/** Of these contacts, holds back, erases or merges those whose consent calls for it. */
async function applyToContacts(writer: MembershipWriter, contacts: string[]): Promise<void> {
  const subjects = contacts.map((contact) => writer.hasher.ofContact(contact));
  const consents = await readConsents(writer.transaction, subjects);
  const concerned = new Set(
    consents
      .filter(({ state, links, home }) => state !== 'opted_in' || (links && !home))
      .map(({ subject }) => subject),
  );
  await lookAt(
    writer,
    contacts.filter((_, index) => concerned.has(subjects[index]!)),
  );
}

/** Of these users, takes out or erases those who have withdrawn. */
async function applyToUsers(writer: MembershipWriter, userKeys: string[]): Promise<void> {
  const { transaction, hasher, audiences } = writer;
  const states = await readUserConsents(transaction, hasher, userKeys);
  const [optedOut, erased] = (['opted_out', 'erased'] as const).map((state) =>
    userKeys.filter((userKey) => states.get(userKey) === state),
  ) as [string[], string[]];
  // A copy of a hold has only the ID's hash, and its contact's opt-in must find the ID.
  await nameHeldUsers(
    transaction,
    optedOut.map((user_key) => ({ subject: hasher.ofUser(user_key), user_key })),
  );
  await erase(writer, [], erased);
  const rows = await readMembershipsOfUsers(transaction, [...optedOut, ...erased]);
  await audiences.loadIds(rows.map((row) => row.audience_id));
  const cause: Cause = { reason: 'opt_out', sourceId: null, occurredMs: Date.now() };
  await writer.settle(
    rows.map((row) => ({ userKey: row.user_key, audience: audiences.withId(row.audience_id), cause })),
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
