import { InvalidInput, quote } from '#identity';
import { contactKey, eventsOf, type Source } from '../contact-change.js';
import { fieldsOf, isFields, listOf, numberOf, timeOf, unreadable, valueAt, type Fields } from '../fields.js';
import { ignored, type Outcome } from '../outcome.js';
import type { Vendor } from '../vendor.js';

/** Null means unchanged, unless the header says that the field, or the compound field around it, was cleared. */
function readerOf(payload: Fields, header: Fields): (field: string) => unknown {
  const [nulled, diffs] = [listOf(header.nulledFields), listOf(header.diffFields)];
  if (nulled.some((name) => typeof name === 'string' && name.startsWith('0x')))
    throw unreadable('"nulledFields" is still a bitmap; decode it to field names before sending');
  const isWholeRecord = header.changeType !== 'UPDATE';
  return (field) => {
    if (nulled.includes(field) || nulled.includes(field.split('.')[0])) return null;
    const value = valueAt(payload, field);
    if (diffs.includes(field)) return undefined;
    // The Streaming API has no nulledFields, and names a cleared field among the changed ones.
    const isCleared =
      isWholeRecord || (header.nulledFields === undefined && listOf(header.changedFields).includes(field));
    return value === null && !isCleared ? undefined : value;
  };
}

/** A change that Salesforce could not describe may have been an opt-out, so it must not pass in silence. */
function gap(what: string, event?: Fields): Outcome {
  const reason = `Salesforce sent ${what}, without values to follow; send the records' present state again`;
  return { refused: new InvalidInput('source_gap', reason), event };
}

function translate(event: Fields, source: Source): Outcome[] {
  const envelope = [event.detail, event.data, event].find((each) => isFields(each) && isFields(each.payload));
  const payload = fieldsOf(fieldsOf(envelope).payload ?? event);
  const header = payload.ChangeEventHeader;
  if (!isFields(header)) throw unreadable('the event has no "ChangeEventHeader"');
  if (!(source.only ?? ['Contact']).includes(header.entityName as string)) return ignored('other_object');
  if (header.changeType === 'GAP_OVERFLOW') return [gap('GAP_OVERFLOW')];
  const isDeleted = header.changeType === 'DELETE' || header.changeType === 'GAP_DELETE';
  const hasValues = ['CREATE', 'UPDATE', 'UNDELETE'].includes(header.changeType as string);
  const change = {
    id: header.transactionKey ?? event.replayId,
    occurredAt: timeOf(header.commitTimestamp, 'commitTimestamp', numberOf(header.sequenceNumber)),
    read: readerOf(payload, header),
    membership: source.audience ? { audience: source.audience, isMember: !isDeleted } : undefined,
    deleted: isDeleted ? ('person' as const) : undefined,
  };
  return listOf(header.recordIds).flatMap((contact) => {
    if (typeof contact === 'string' && contact.includes('*')) return gap('a wildcard for many records');
    if (isDeleted || hasValues) return eventsOf({ ...change, contact }, source);
    return gap(quote(header.changeType), { contact: contactKey(source, contact) });
  });
}

export const salesforce: Vendor = { translate };
