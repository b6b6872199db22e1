import { createHmac } from 'node:crypto';
import { contactKey, eventsOf, type Source } from '../contact-change.js';
import { listOf, timeOf, unreadable, type Fields } from '../fields.js';
import { ignored, type Outcome } from '../outcome.js';
import type { Vendor } from '../vendor.js';
import { isDigest, type WebhookRequest } from '../webhook-request.js';

const CONTACT_TYPE_ID = '0-1';
const MAX_AGE_MS = 5 * 60_000;
/** HubSpot signs the URL with just these decoded: : / ? @ ! $ ' ( ) * , ; */
const DECODED_IN_URL = /%(3A|2F|3F|40|21|24|27|28|29|2A|2C|3B)/gi;

function translate(event: Fields, source: Source): Outcome[] {
  const subscription = event.subscriptionType ?? event.eventType;
  if (typeof subscription !== 'string') throw unreadable('the event has no "subscriptionType"');
  const [object, happening] = subscription.split('.');
  if (object !== 'contact' && !(object === 'object' && event.objectTypeId === CONTACT_TYPE_ID))
    return ignored('other_object');
  if (!['propertyChange', 'deletion', 'privacyDeletion', 'merge'].includes(happening ?? ''))
    return ignored('other_type');
  const occurredAt = timeOf(event.occurredAt, 'occurredAt');
  const read = (field: string): unknown =>
    field === event.propertyName
      ? event.propertyValue === ''
        ? null
        : (event.propertyValue ?? null)
      : undefined;
  const change = { id: event.eventId, occurredAt, read };
  if (happening === 'merge') {
    const survivor = event.newObjectId ?? event.primaryObjectId;
    const gone = [...listOf(event.mergedObjectIds), event.primaryObjectId].filter((id) => id !== survivor);
    return gone.flatMap((contact) => eventsOf({ ...change, contact, deleted: 'person' }, source));
  }
  const contact = contactKey(source, event.objectId);
  if (contact === undefined) throw unreadable('the event has no "objectId"');
  if (happening === 'privacyDeletion')
    return [{ event: { action: 'erase', contact, occurred_at: occurredAt } }];
  return eventsOf(
    { ...change, contact: event.objectId, deleted: happening === 'deletion' ? 'person' : undefined },
    source,
  );
}

function faultOf(
  { url, headers, body, nowMs }: WebhookRequest,
  secret: string,
  source: Source,
): string | undefined {
  const timestamp = headers['x-hubspot-request-timestamp'] ?? '';
  if (!(Math.abs(nowMs - Number(timestamp)) <= MAX_AGE_MS))
    return 'X-HubSpot-Request-Timestamp is not within 5 minutes of now';
  const host = (headers['x-forwarded-host'] ?? headers.host ?? '').split(',')[0];
  // HubSpot calls nothing but https, whatever a proxy makes of it.
  const publicUrl = source.public_url ?? `https://${host}${url}`;
  const expected = createHmac('sha256', secret)
    .update(`POST${publicUrl.replace(DECODED_IN_URL, decodeURIComponent)}`)
    .update(body)
    .update(timestamp);
  if (isDigest(headers['x-hubspot-signature-v3'], 'base64', expected.digest())) return undefined;
  return 'X-HubSpot-Signature-v3 does not match; check the client secret and, if a proxy changes the host or path, set "public_url"';
}

export const hubspot: Vendor = { translate, signature: { header: 'x-hubspot-signature-v3', faultOf } };
