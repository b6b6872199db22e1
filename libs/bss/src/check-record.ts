import {
  InvalidInput,
  MAX_TTL_MINUTES,
  isDeviceDomain,
  parseDeviceId,
  parseUserId,
  parseXandrId,
  quote,
} from '#identity';
import { EXPIRATION, isOpaqueUid, type BssRecord, type BssSegment, type BssUid } from './record.js';

const MAX_CODE_LENGTH = 50;
/** As seconds this is the year 5138; as milliseconds, 1973. */
export const FIRST_MILLISECOND_TIMESTAMP = 1e11;

function invalid(message: string): InvalidInput {
  return new InvalidInput('invalid_segment', message);
}

/** Holds a segment's fields to Xandr's ranges. */
export function checkSegment({ id, code, member_id, expiration, timestamp, value }: BssSegment): void {
  if (id < 0 || member_id < 0)
    throw invalid(`a segment id or member id cannot be negative: ${Math.min(id, member_id)}`);
  if (value < 0) throw invalid(`the value ${value} is negative`);
  if (expiration < EXPIRATION.memberDefault || expiration > MAX_TTL_MINUTES)
    throw invalid(
      `the expiration ${expiration} must be minutes up to ${MAX_TTL_MINUTES} (180 days), 0 for that maximum, or -1 to remove`,
    );
  if (timestamp < 0 || timestamp >= FIRST_MILLISECOND_TIMESTAMP)
    throw invalid(`the timestamp ${timestamp} must be seconds since 1970; Xandr drops one in milliseconds`);
  if (code !== '' && (code.length > MAX_CODE_LENGTH || /[\p{Cc}\p{Cs}]/u.test(code)))
    throw invalid(`the segment code ${quote(code)} must be at most ${MAX_CODE_LENGTH} printable characters`);
}

export function checkUid(uid: BssUid, ownMemberId: number | undefined): BssUid {
  if (uid.type === 'xandr') return { type: 'xandr', id: parseXandrId(uid.id) };
  if (isOpaqueUid(uid)) return uid;
  if (isDeviceDomain(uid.type)) return { type: uid.type, id: parseDeviceId(uid.type, uid.id.trim()) };
  const namesNoMember = uid.type === 'external' && uid.member_id === 0;
  return parseUserId(namesNoMember ? { ...uid, member_id: undefined } : uid, ownMemberId);
}

/** Checks a record as an event would be checked, and returns its user in the one spelling. */
export function checkRecord({ uid, segments }: BssRecord, ownMemberId: number | undefined): BssUid {
  if (segments.length === 0) throw invalid('the record has no segment');
  for (const segment of segments) checkSegment(segment);
  return checkUid(uid, ownMemberId);
}
