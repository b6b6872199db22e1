import type { BssRecord, BssSegment, BssUid } from '../record.js';

function branchOf(uid: Exclude<BssUid, { type: 'xandr' }>): object {
  switch (uid.type) {
    case 'eid':
      return { eid: { source: uid.source, id: uid.id } };
    case 'ifa':
      return { ifa: { id: uid.id, type: uid.ifa_type } };
    case 'external':
      return { external_id: { id: uid.id, member_id: uid.member_id } };
    case 'hem':
      return { hem: { hex_encoded: uid.hex_encoded } };
    case 'xfa':
      return {
        xfa: { device_model_id: uid.device_model_id, device_make_id: uid.device_make_id, ip: uid.ip },
      };
    case 'aes_encrypted': {
      const [ciphertext, iv] = [uid.ciphertext.toString('latin1'), uid.iv.toString('latin1')];
      const setName = uid.set_name === null ? null : { domain: uid.set_name };
      return { aes_encrypted: { ciphertext, iv, key_id: uid.key_id, set_name: setName } };
    }
    default:
      return { device_id: { id: uid.id, domain: uid.type } };
  }
}

/** JSON leaves the control characters above ASCII as they are, and some of them steer a terminal. */
function stringify(value: unknown): string {
  return JSON.stringify(value).replace(/[\x7f-\x9f]/g, (char) => `\\u00${char.charCodeAt(0).toString(16)}`);
}

function segmentToJson({ id, code, member_id, expiration, timestamp, value }: BssSegment): string {
  return `{"id":${id},"code":${code === '' ? '""' : stringify(code)},"member_id":${member_id},"expiration":${expiration},"timestamp":${timestamp},"value":${value}}`;
}

/** One line in Avro's JSON form, as Xandr's pages show it and `avro-tools fromjson` reads it. */
export function recordToJson({ uid, segments }: BssRecord): string {
  const user = uid.type === 'xandr' ? `{"long":${uid.id}}` : stringify(branchOf(uid));
  return `{"uid":${user},"segments":[${segments.map(segmentToJson).join(',')}]}`;
}
