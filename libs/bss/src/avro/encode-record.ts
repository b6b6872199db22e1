import { DEVICE_DOMAINS } from '#identity';
import type { ByteSink } from '../byte-sink.js';
import type { BssSegment, BssUid, OpaqueUid } from '../record.js';
import { BRANCH } from './schema.js';

const DOMAIN_INDEX = new Map<string, number>(DEVICE_DOMAINS.map((domain, index) => [domain, index]));

function encodeOpaqueUid(sink: ByteSink, uid: OpaqueUid): void {
  sink.integer(BRANCH[uid.type]);
  if (uid.type === 'hem') return sink.string(uid.hex_encoded);
  if (uid.type === 'xfa') {
    sink.integer(uid.device_model_id);
    sink.integer(uid.device_make_id);
    return sink.string(uid.ip);
  }
  sink.bytes(uid.ciphertext);
  sink.bytes(uid.iv);
  sink.integer(uid.key_id);
  sink.integer(uid.set_name === null ? 0 : 1);
  if (uid.set_name !== null) sink.integer(DOMAIN_INDEX.get(uid.set_name)!);
}

export function encodeUid(sink: ByteSink, uid: BssUid): void {
  switch (uid.type) {
    case 'xandr':
      sink.integer(BRANCH.long);
      return sink.digits(uid.id);
    case 'eid':
      sink.integer(BRANCH.eid);
      sink.string(uid.source);
      return sink.string(uid.id);
    case 'ifa':
      sink.integer(BRANCH.ifa);
      sink.string(uid.id);
      return sink.string(uid.ifa_type);
    case 'external':
      sink.integer(BRANCH.external_id);
      sink.string(uid.id);
      return sink.integer(uid.member_id);
    case 'xfa':
    case 'aes_encrypted':
    case 'hem':
      return encodeOpaqueUid(sink, uid);
    default:
      sink.integer(BRANCH.device_id);
      sink.string(uid.id);
      return sink.integer(DOMAIN_INDEX.get(uid.type)!);
  }
}

export function encodeSegment(sink: ByteSink, segment: BssSegment): void {
  sink.integer(segment.id);
  sink.string(segment.code);
  sink.integer(segment.member_id);
  sink.integer(segment.expiration);
  sink.integer(segment.timestamp);
  sink.integer(segment.value);
}

export function encodeRecord(sink: ByteSink, uid: BssUid, segments: readonly BssSegment[]): void {
  encodeUid(sink, uid);
  if (segments.length > 0) sink.integer(segments.length);
  for (const segment of segments) encodeSegment(sink, segment);
  sink.integer(0);
}
