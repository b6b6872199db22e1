import type { AudienceEvent, Traits } from '#contracts';
import { isEmpty, isLater, MAX_ENTRIES, oldestFirst, type Dated } from './dated.js';
import { overtaking, type Stamp } from './fact.js';
import { MAIN_FIELD, placeOf, putList, type IdLists, type Setting } from './id-lists.js';

/** Each part keeps its latest value by event time, so that events may come in any order. */
export interface Contact {
  key: string;
  idLists: IdLists;
  /** A cleared trait stays as null, so that an older value cannot come back. */
  traits: Map<string, Dated<Traits[string]>>;
  /** Its other keys, as far as they are known. */
  mergedKeys: string[];
}

export function newContact(key: string): Contact {
  return { key, idLists: new Map(), traits: new Map(), mergedKeys: [] };
}

function putTrait({ traits }: Contact, name: string, given: Dated<unknown>, nowMs: number): void {
  const stored = traits.get(name);
  if (stored && isEmpty(given.value) && !isEmpty(stored.value)) given = overtaking(given, stored, nowMs);
  if (!stored || isLater(given, stored)) traits.set(name, given);
  if (traits.size > MAX_ENTRIES) traits.delete(oldestFirst([...traits])[0]![0]);
}

/** Takes in what an `identify` or an `add` says of the contact's IDs and traits. */
export function learn(
  contact: Contact,
  event: AudienceEvent,
  { fact_us, fact_order }: Stamp,
  origin: string,
  setting: Setting,
): void {
  const put = (field: string, gathered: string, value: string[]): void =>
    putList(contact.idLists, { field, gathered, origin }, { value, fact_us, fact_order }, setting);
  // IDs that come along with an `add` count until a later `identify` lists the IDs.
  if (event.action === 'add') return event.users?.forEach((userKey) => put(MAIN_FIELD, userKey, [userKey]));
  if (event.users) put(MAIN_FIELD, '', event.users);
  for (const field in event.usersByField) put(field, '', event.usersByField[field]!);
  for (const field in event.gatheredByField)
    for (const userKey of event.gatheredByField[field]!) put(field, userKey, [userKey]);
  for (const name in event.traits)
    putTrait(contact, name, { value: event.traits[name], fact_us, fact_order }, setting.nowMs);
}

/** Adds what another record of the same person holds. `originOf` gives each of its origins its name in this one. */
export function absorb(
  contact: Contact,
  other: Contact,
  originOf: (origin: string) => string,
  setting: Setting,
): void {
  // Both have arrived long ago, so neither overtakes the other.
  const settled = { ...setting, nowMs: Infinity };
  for (const [name, list] of other.idLists) {
    const place = placeOf(name);
    putList(contact.idLists, { ...place, origin: originOf(place.origin) }, list, settled);
  }
  for (const [name, trait] of other.traits) putTrait(contact, name, trait, Infinity);
  knowAs(contact, [other.key, ...other.mergedKeys]);
}

export function knowAs(contact: Contact, keys: Iterable<string>): void {
  contact.mergedKeys = [...new Set([...contact.mergedKeys, ...keys])].filter((key) => key !== contact.key);
}

export function usersOf(contact: Contact): Set<string> {
  const users = new Set<string>();
  for (const { value } of contact.idLists.values()) for (const userKey of value) users.add(userKey);
  return users;
}

/** With this, a trait named `__proto__` is a trait like any other. With null, V8 would make the object a slow one. */
const NOTHING_INHERITED = Object.create(null) as object;

export function traitsOf(contact: Contact): Traits {
  const traits = Object.create(NOTHING_INHERITED) as Traits;
  for (const [name, { value }] of contact.traits) if (value !== null) traits[name] = value;
  return traits;
}

export function forgetUsers({ idLists }: Contact, users: Pick<ReadonlySet<string>, 'has'>): void {
  for (const [name, list] of idLists) {
    if (users.has(placeOf(name).gathered)) idLists.delete(name);
    else list.value = list.value.filter((userKey) => !users.has(userKey));
  }
}
