import { isDeviceDomain, quote } from '#identity';
import { EXPIRATION, isOpaqueUid, type BssSegment, type BssUid } from '../record.js';
import type { LegacyField, LegacyFormat } from './legacy-format.js';

function textRefusal(format: LegacyFormat, what: string, text: string): string | undefined {
  if (/[^\x20-\x7e\xa0-\xff]/.test(text))
    return `the ${what} ${quote(text)} holds a character outside Latin-1, the legacy format's encoding`;
  const { segments, segment, field, removals, domain } = format.separators;
  const held = [segments, segment, field, removals, domain].find((char) => char && text.includes(char));
  return held && `the ${what} ${quote(text)} holds the separator ${quote(held)}`;
}

export function legacyUidRefusal(format: LegacyFormat, uid: BssUid): string | undefined {
  if (isOpaqueUid(uid)) return `the legacy format cannot carry an ID of type ${uid.type}; use Avro`;
  const { externalMemberId } = format;
  if (uid.type === 'xandr') {
    if (externalMemberId === undefined) return undefined;
    return `the Xandr ID ${uid.id} would be read as an external ID, as the legacy format is set to external UIDs`;
  }
  if (uid.type === 'external') {
    if (externalMemberId === undefined)
      return `the external ID ${quote(uid.id)} needs the legacy format set to external UIDs`;
    if (uid.member_id !== externalMemberId)
      return `the external ID ${quote(uid.id)} belongs to member ${uid.member_id}; the legacy format carries only those of member ${externalMemberId}`;
  } else if (!isDeviceDomain(uid.type)) {
    return `the legacy format cannot carry the ${uid.type} ${quote(uid.id)}; use Avro`;
  } else if (format.separators.domain === undefined) {
    return `the ${uid.type} ${quote(uid.id)} needs separator 5, which is not set`;
  }
  return textRefusal(format, `${uid.type} ID`, uid.id);
}

export function legacySegmentRefusal(format: LegacyFormat, segment: BssSegment): string | undefined {
  const { fields, separators } = format;
  if (fields.includes('EXPIRATION')) {
    if (segment.expiration === EXPIRATION.memberDefault)
      return "the legacy format has no expiration -2; leave EXPIRATION out of its fields to get the member's default";
  } else if (segment.expiration === EXPIRATION.remove && separators.removals === undefined) {
    return 'a removal in the legacy format needs the field EXPIRATION or separator 4';
  }
  if (fields.includes('SEG_ID'))
    return segment.id ? undefined : `the segment ${quote(segment.code)} has no id, which SEG_ID needs`;
  if (segment.code === '') return `the segment ${segment.id} has no code, which SEG_CODE needs`;
  return textRefusal(format, 'segment code', segment.code);
}

/** The fields that this segment sets and the format leaves out, so that Xandr applies its defaults. */
export function droppedLegacyFields(
  format: LegacyFormat,
  segment: BssSegment,
  ownMemberId?: number,
): LegacyField[] {
  const set: LegacyField[] = [];
  if (segment.expiration > 0) set.push('EXPIRATION');
  if (segment.timestamp !== 0) set.push('TIMESTAMP');
  if (segment.value !== 0) set.push('VALUE');
  const isForeign = segment.member_id !== 0 && segment.member_id !== ownMemberId;
  if (isForeign && format.fields.includes('SEG_CODE')) set.push('MEMBER_ID');
  return set.filter((field) => !format.fields.includes(field));
}
