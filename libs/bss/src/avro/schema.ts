import { DEVICE_DOMAINS } from '#identity';
import type { BssUid } from '../record.js';

/** Xandr's published schema lists seven device domains; its format page lists ten. */
export type DomainCount = 7 | 10;

const LATER_DOMAINS: ReadonlySet<string | null> = new Set(DEVICE_DOMAINS.slice(7));

export function needsTenDomains(uid: BssUid): boolean {
  return LATER_DOMAINS.has(uid.type === 'aes_encrypted' ? uid.set_name : uid.type);
}

/** The place of each branch in the `uid` union. */
export const BRANCH = {
  long: 0,
  eid: 1,
  ifa: 2,
  xfa: 3,
  external_id: 4,
  device_id: 5,
  aes_encrypted: 6,
  hem: 7,
} as const;

const optional = (type: unknown, fallback: unknown): object => ({ type, default: fallback });
const required = (type: unknown): object => ({ type });
const [TEXT, TEXT_OR_EMPTY, INT_OR_ZERO] = [required('string'), optional('string', ''), optional('int', 0)];

function record(name: string, fields: Record<string, object>): object {
  return {
    type: 'record',
    name,
    fields: Object.entries(fields).map(([field, spec]) => ({ name: field, ...spec })),
  };
}

export function bssSchema(domains: DomainCount): object {
  const domain = { type: 'enum', name: 'domain', symbols: DEVICE_DOMAINS.slice(0, domains) };
  const uid = [
    'long',
    record('eid', { source: TEXT, id: TEXT }),
    record('ifa', { id: TEXT, type: TEXT }),
    record('xfa', { device_model_id: INT_OR_ZERO, device_make_id: INT_OR_ZERO, ip: TEXT_OR_EMPTY }),
    record('external_id', { id: TEXT, member_id: INT_OR_ZERO }),
    record('device_id', { id: TEXT, domain: required(domain) }),
    record('aes_encrypted', {
      ciphertext: required('bytes'),
      iv: required('bytes'),
      key_id: required('int'),
      set_name: optional(['null', 'domain'], null),
    }),
    record('hem', { hex_encoded: TEXT }),
  ];
  const segment = record('segment', {
    id: INT_OR_ZERO,
    code: TEXT_OR_EMPTY,
    member_id: INT_OR_ZERO,
    expiration: INT_OR_ZERO,
    timestamp: optional('long', 0),
    value: INT_OR_ZERO,
  });
  return record('user', { uid: required(uid), segments: required({ type: 'array', items: segment }) });
}
