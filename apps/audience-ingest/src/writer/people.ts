import { foldCase, InvalidInput } from '#identity';
import { stampOf, type ArrivedEvent } from '../model/arrived-event.js';
import type { Consent } from '../model/consent.js';
import type { Contact } from '../model/contact.js';
import { completeLinks, link } from '../model/links.js';
import { linkedAt } from '../model/verdict.js';
import { readContacts } from '../store/contacts.js';
import { readContactSpellings } from '../store/spellings.js';
import type { ConsentRound } from './consent-round.js';
import type { MembershipWriter } from './membership-writer.js';

/** One placeholder such as "null", merged with everyone, would otherwise make a whole CRM one person. */
const MAX_KEYS = 1000;

/** One contact, under all the keys that merges and differences of case have given it. */
export interface Person {
  /** The key that it is stored under. */
  home: string;
  /** Its rows of `consents`, by subject. Most people have none. */
  subjects: Map<string, Consent>;
  /** The keys that the batch knows it by, each with its subject. */
  keys: Map<string, string>;
  /** More than one after a merge. */
  records: Contact[];
  events: ArrivedEvent[];
}

export type Refusal = [ArrivedEvent, InvalidInput];

function merge(
  consents: Map<string, Consent>,
  arrived: ArrivedEvent,
  subjectOf: (key: string) => string,
): InvalidInput | undefined {
  const [subject, others] = [subjectOf(arrived.event.contact!), arrived.event.merged!.map(subjectOf)];
  if (new Set([subject, ...others].flatMap((each) => [...linkedAt(consents, each)])).size > MAX_KEYS)
    return new InvalidInput(
      'too_many_keys',
      `this merge would give one person more than ${MAX_KEYS} keys; look for a key that many people share`,
    );
  for (const other of others)
    link(consents, subject, other, Math.min(stampOf(arrived).fact_us, arrived.arrivedUs));
  return undefined;
}

/** Sorts events by the person whom they concern, after carrying out the links that the merges among them make. */
export async function findPeople(
  { transaction, hasher }: MembershipWriter,
  round: ConsentRound,
  events: ArrivedEvent[],
  refusals: Refusal[],
): Promise<Person[]> {
  const named = [...new Set(events.flatMap(({ event }) => [event.contact!, ...(event.merged ?? [])]))];
  const keys = [...new Set([...named, ...(await readContactSpellings(transaction, named))])];
  // The keys are hashed while Postgres looks them up.
  const reading = readContacts(transaction, keys);
  const subjects = new Map(keys.map((key) => [key, hasher.ofContact(key)]));
  const stored = await reading;
  const asSpelt = keys
    .filter((key) => key !== foldCase(key))
    .map((key) => [hasher.ofContactAsSpelt(key), subjects.get(key)!] as const);
  await round.load([...subjects.values(), ...asSpelt.map(([subject]) => subject)]);
  const { consents } = round;
  // The events that a restore missed are read again before its repair begins.
  completeLinks(consents);
  for (const [old, subject] of asSpelt) if (consents.has(old)) link(consents, old, subject, -1);
  const otherHomes = [...consents.values()].flatMap(({ home }) =>
    home === null || subjects.has(home) ? [] : home,
  );
  for (const home of otherHomes) subjects.set(home, hasher.ofContact(home));
  for (const [home, contact] of await readContacts(transaction, otherHomes)) stored.set(home, contact);

  const sound = events.filter((arrived) => {
    const fault = arrived.event.merged && merge(consents, arrived, (key) => subjects.get(key)!);
    if (fault) refusals.push([arrived, fault]);
    return !fault;
  });

  const bySubject = new Map<string, Person>();
  for (const [key, subject] of subjects) {
    if (!bySubject.has(subject)) {
      const person: Person = { home: key, subjects: new Map(), keys: new Map(), records: [], events: [] };
      for (const each of consents.has(subject) ? linkedAt(consents, subject) : [subject]) {
        bySubject.set(each, person);
        if (consents.has(each)) person.subjects.set(each, consents.get(each)!);
      }
    }
    const person = bySubject.get(subject)!;
    person.keys.set(key, subject);
    if (stored.has(key) && person.records.push(stored.get(key)!) === 1) person.home = key;
  }
  for (const arrived of sound) {
    const { contact, merged } = arrived.event;
    const person = bySubject.get(subjects.get(contact!)!)!;
    person.events.push(arrived);
    if (merged) person.home = contact!;
  }
  return [...new Set(bySubject.values())].filter((person) => person.events.length > 0);
}
