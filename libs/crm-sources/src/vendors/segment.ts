import { createHmac } from 'node:crypto';
import { eventsOf, type ContactChange, type Source } from '../contact-change.js';
import { fieldsOf, isFields, listOf, unreadable, valueAt, type Fields } from '../fields.js';
import { ignored, type Outcome } from '../outcome.js';
import type { IdField } from '../source.js';
import type { Vendor } from '../vendor.js';
import { isDigest } from '../webhook-request.js';

const DEVICE_TYPES = new Map<string, IdField['type']>([
  ['ios', 'idfa'],
  ['ipados', 'idfa'],
  ['tvos', 'idfa'],
  ['android', 'aaid'],
]);
const REVERSE_ETL_EVENTS = new Map<unknown, boolean>([
  ['new', true],
  ['updated', true],
  ['deleted', false],
]);

/** A person has several devices, so each is a field of its own, or each platform when the device has no id. */
function deviceIds(event: Fields): ContactChange['ids'] {
  const { type: platform, id, advertisingId, adTrackingEnabled } = fieldsOf(valueAt(event, 'context.device'));
  const type = DEVICE_TYPES.get(typeof platform === 'string' ? platform.toLowerCase() : '');
  const isWithdrawn =
    adTrackingEnabled === false || (typeof advertisingId === 'string' && /^[0-]+$/.test(advertisingId));
  if (!type || (!advertisingId && !isWithdrawn)) return [];
  const places = typeof id === 'string' && /^[\w-]{1,100}$/.test(id) ? [`${type}.${id}`, type] : [type];
  return (isWithdrawn ? places : places.slice(0, 1)).map((place) => [
    { field: `device.${place}`, type },
    isWithdrawn ? null : advertisingId,
  ]);
}

function membershipOf(event: Fields, values: unknown, source: Source): ContactChange['membership'] {
  const { computation_class: computation, computation_key: key } = fieldsOf(
    valueAt(event, 'context.personas'),
  );
  const flag = typeof key === 'string' ? valueAt(values, key) : undefined;
  if (typeof flag === 'boolean' && (computation === 'audience' || computation === 'journey_step'))
    return { audience: key, isMember: flag };
  const isMember = event.type === 'track' ? REVERSE_ETL_EVENTS.get(event.event) : undefined;
  return source.audience && isMember !== undefined ? { audience: source.audience, isMember } : undefined;
}

/** Reads a `track` or `identify` call, which RudderStack shares. */
export function translateCall(event: Fields, source: Source): Outcome[] {
  if (typeof event.type !== 'string')
    throw unreadable('the event has no "type"; send whole events, unmapped');
  if (event.type !== 'identify' && event.type !== 'track') return ignored('other_type');
  const values =
    event.type === 'identify' ? (event.traits ?? valueAt(event, 'context.traits')) : event.properties;
  const membership = membershipOf(event, values, source);
  // The properties of an ordinary track call describe an order or a page, not the person.
  const isAboutPerson =
    event.type === 'identify' || Boolean(membership ?? valueAt(event, 'context.personas'));
  const places = isAboutPerson ? [values, valueAt(event, 'context.traits')] : [];
  const read = (field: string): unknown =>
    [...places, ...(field.includes('.') ? [event] : [])]
      .map((place) => valueAt(place, field))
      .find((value) => value !== undefined);
  const contact = source.contact ? (read(source.contact) ?? valueAt(event, source.contact)) : event.userId;
  const change = {
    id: event.messageId,
    occurredAt: event.timestamp ?? event.originalTimestamp,
    read,
    membership,
    ids: isAboutPerson ? deviceIds(event) : [],
  };
  const outcomes = eventsOf({ ...change, contact }, source);
  if (!contact || membership?.isMember !== false) return outcomes;
  // The device may have joined by its ID alone, before its user logged in.
  const byId = eventsOf(change, source).filter(
    (outcome) => !('refused' in outcome) && 'event' in outcome && outcome.event.action === 'remove',
  );
  return [...outcomes, ...byId];
}

/** The tracking API wraps a batch, and its outer context holds for each event. */
export function unpackCalls(payload: unknown): unknown[] {
  if (!isFields(payload) || !Array.isArray(payload.batch)) return listOf(payload);
  return payload.batch.map((event: unknown) =>
    isFields(event)
      ? { ...event, context: { ...fieldsOf(payload.context), ...fieldsOf(event.context) } }
      : event,
  );
}

export const segment: Vendor = {
  unpack: unpackCalls,
  translate: translateCall,
  signature: {
    header: 'x-signature',
    // Some versions of the webhook sign only a batch's first event, which proves nothing about the others.
    faultOf: ({ headers, body }, secret) =>
      isDigest(headers['x-signature'], 'hex', createHmac('sha1', secret).update(body).digest())
        ? undefined
        : 'X-Signature does not match the whole body; check the shared secret and, for batches, also send it as "Authorization: Bearer"',
  },
};
