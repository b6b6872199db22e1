import { InvalidInput, parseUserId, quote, toUserKey, type UserId } from '#identity';
import { isFields, listOf, unreadable, type Fields } from './fields.js';
import { ignored, type Outcome } from './outcome.js';
import { consentText, traitFields, type IdField, type SourceManifest } from './source.js';

const NO_ID = /^[0\s-]*$/;

/** A source, with the member that owns external IDs which name none. */
export type Source = SourceManifest & { ownMemberId?: number };

/** What a vendor's event says about one person, in no vendor's terms. */
export interface ContactChange {
  id?: unknown;
  occurredAt?: unknown;
  /** Without one, the change concerns just the IDs that it holds. */
  contact?: unknown;
  /** A field's new value: null when it was cleared, undefined when the event does not say. */
  read: (field: string) => unknown;
  /** A field's value before, for a vendor that repeats whole records. */
  readBefore?: (field: string) => unknown;
  /** IDs in places that the vendor defines, beside those that the source lists. */
  ids?: [IdField, unknown][];
  membership?: { audience: unknown; isMember: boolean };
  /** A deleted row takes along what this source said; a deleted person, every ID that the contact has. */
  deleted?: 'row' | 'person';
}

export function contactKey(source: Source, contact: unknown): string | undefined {
  if (contact == null || contact === '') return undefined;
  if (typeof contact !== 'string' && !Number.isSafeInteger(contact))
    throw unreadable("the contact's key must be text or a whole number");
  return `${source.contact_prefix ?? ''}${contact as string}`;
}

interface Ids {
  byField: Map<string, UserId[]>;
  refusals: { refused: InvalidInput; id: Fields }[];
}

/** A bad ID is refused alone, and still replaces the one that its field held. */
function readIds(change: ContactChange, source: Source): Ids {
  const ids: Ids = { byField: new Map(), refusals: [] };
  const listed = (source.ids ?? []).map((id): [IdField, unknown] => [
    id,
    change.deleted ? null : change.read(id.field),
  ]);
  for (const [{ field, ...type }, value] of [...listed, ...(change.ids ?? [])]) {
    if (value === undefined) continue;
    const users = ids.byField.get(field) ?? [];
    ids.byField.set(field, users);
    for (const text of listOf(value)) {
      // Zeros stand for no ID: a device that opted out of tracking, or a user unknown to Xandr.
      if (text === null || text === 0 || (typeof text === 'string' && NO_ID.test(text))) continue;
      const id = { ...type, id: typeof text === 'object' ? null : text };
      try {
        users.push(parseUserId(id, source.ownMemberId));
      } catch (error) {
        if (!(error instanceof InvalidInput)) throw error;
        ids.refusals.push({ refused: new InvalidInput(error.code, `${quote(field)}: ${error.message}`), id });
      }
    }
  }
  return ids;
}

/** The traits that the source lists and the event names. One that holds an object is cleared: its parts are not listed. */
export function listedTraits(source: Source, read: (field: string) => unknown): Fields {
  const values = traitFields(source).map(([trait, field]) => [trait, read(field)] as const);
  const isNested = (value: unknown): boolean =>
    isFields(value) || (Array.isArray(value) && value.some((item) => typeof item === 'object'));
  return Object.fromEntries(
    values.flatMap(([trait, value]) =>
      value === undefined ? [] : [[trait, isNested(value) ? null : value]],
    ),
  );
}

function consentAction(
  { read, readBefore, deleted }: ContactChange,
  { consent }: Source,
): string | undefined {
  const value = consent && !deleted ? read(consent.field) : undefined;
  if (!consent || value === undefined) return undefined;
  const isAmong = (values: unknown[] = [], given: unknown = value): boolean =>
    values.map(consentText).includes(consentText(given));
  if (isAmong(consent.opt_out)) return 'opt_out';
  // An edit to some other field must not lift an opt-out that came by another way.
  const before = readBefore?.(consent.field);
  return isAmong(consent.opt_in) && (before === undefined || !isAmong(consent.opt_in, before))
    ? 'opt_in'
    : undefined;
}

function identify(change: ContactChange, source: Source, ids: Ids, subject: Fields): Outcome[] {
  const traits = listedTraits(source, change.deleted ? () => null : change.read);
  const hasTraits = Object.keys(traits).length > 0;
  const keys = [...ids.byField].map(
    ([field, users]) => [`${source.name}/${field}`, users.map(toUserKey)] as const,
  );
  const event = { ...subject, action: 'identify', ...(hasTraits && { traits }) };
  if (change.deleted === 'person') return [{ event: { ...event, ids: [] } }];
  if (!hasTraits && keys.length === 0) return [];
  return [{ event, ...(keys.length > 0 && { usersByField: Object.fromEntries(keys) }) }];
}

/** The Flightline events that carry out a change. */
export function eventsOf(change: ContactChange, source: Source): Outcome[] {
  const contact = contactKey(source, change.contact);
  const ids = readIds(change, source);
  const users = [...ids.byField.values()].flat();
  const origin = {
    ...(['string', 'number'].includes(typeof change.id) &&
      change.id !== '' && { id: String(change.id).slice(0, 256) }),
    ...(change.occurredAt != null && {
      occurred_at: typeof change.occurredAt === 'string' ? change.occurredAt : '',
    }),
  };
  const subject = { ...origin, ...(contact === undefined ? { ids: users } : { contact }) };
  const consent = consentAction(change, source);
  const membership = change.membership && {
    action: change.membership.isMember ? 'add' : 'remove',
    audience: typeof change.membership.audience === 'string' ? change.membership.audience : null,
  };
  const refusals = ids.refusals.map(({ refused, id }) => ({
    refused,
    event: { ...subject, ...(membership ?? { action: consent ?? 'identify' }), ids: [id] },
  }));
  if (contact === undefined && users.length === 0) {
    if (refusals.length > 0) return refusals;
    return ignored(membership || consent ? 'no_user' : 'no_listed_field');
  }
  const outcomes = [
    ...(consent ? [{ event: { ...subject, action: consent } }] : []),
    ...(contact === undefined ? [] : identify(change, source, ids, subject)),
    ...(membership ? [{ event: { ...subject, ...membership } }] : []),
    ...refusals,
  ];
  return outcomes.length > 0 ? outcomes : ignored('no_listed_field');
}
