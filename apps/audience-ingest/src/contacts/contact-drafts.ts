import type { Touch } from '../memberships/decide.js';
import type { MembershipWriter } from '../memberships/memberships.js';
import { ContactDraft } from './contact-draft.js';
import { pruneTimeOf } from './contact-membership.js';
import {
  changeLinks,
  readContactMemberships,
  saveContactMemberships,
  saveContacts,
  type Link,
} from './contact-sql.js';
import { usersOf, type Contact } from './contact.js';

export async function openDrafts(
  writer: MembershipWriter,
  contacts: Contact[],
): Promise<Map<string, ContactDraft>> {
  const rows = await readContactMemberships(
    writer.transaction,
    contacts.map(({ key }) => key),
  );
  await writer.audiences.loadIds(rows.map((row) => row.audience_id));
  const byContact = Map.groupBy(rows, (row) => row.contact);
  return new Map(
    contacts.map((contact) => [contact.key, new ContactDraft(contact, byContact.get(contact.key) ?? [])]),
  );
}

function linksOf({ key }: Contact, users: ReadonlySet<string>): Link[] {
  return [...users].map((user_key) => ({ user_key, contact: key }));
}

/** Saves what changed, and resolves to the pairs that must be settled for it. */
export async function saveDrafts(writer: MembershipWriter, drafts: ContactDraft[]): Promise<Touch[]> {
  const { transaction, audiences, markerRetentionMs } = writer;
  const described = drafts.filter((draft) => draft.describedBy);
  await saveContacts(
    transaction,
    described.map(({ contact }) => contact),
  );
  await changeLinks(
    transaction,
    described.flatMap(({ contact, usersBefore }) =>
      linksOf(contact, usersOf(contact).difference(usersBefore)),
    ),
    described.flatMap(({ contact, usersBefore }) =>
      linksOf(contact, usersBefore.difference(usersOf(contact))),
    ),
  );
  const rows = drafts.flatMap((draft) => [...draft.changedRows]);
  for (const row of rows) row.prune_ms = pruneTimeOf(row, Date.now(), markerRetentionMs);
  await saveContactMemberships(transaction, rows);
  return drafts.flatMap((draft) => draft.touches((id) => audiences.withId(id)));
}
