/** In the order of the `domain` enum of Xandr's Avro schema. */
export const DEVICE_DOMAINS = [
  'idfa',
  'sha1udid',
  'md5udid',
  'openudid',
  'aaid',
  'windowsadid',
  'rida',
  'tifa',
  'vida',
  'lgudid',
] as const;
export type DeviceDomain = (typeof DEVICE_DOMAINS)[number];

/** A user as events name one. `id` is always text: a Xandr ID does not fit a JavaScript number. */
export type UserId =
  | { type: 'xandr' | DeviceDomain; id: string }
  | { type: 'ifa'; ifa_type: string; id: string }
  | { type: 'external'; member_id: number; id: string }
  | { type: 'eid'; source: string; id: string };

const deviceDomains: ReadonlySet<string> = new Set(DEVICE_DOMAINS);

export function isDeviceDomain(type: string): type is DeviceDomain {
  return deviceDomains.has(type);
}

/** The one spelling of a user in tables and Kafka keys: `xandr:123`, `eid:liveramp.com:XY1`. */
export function toUserKey(user: UserId): string {
  switch (user.type) {
    case 'ifa':
      return `ifa:${user.ifa_type}:${user.id}`;
    case 'external':
      return `external:${user.member_id}:${user.id}`;
    case 'eid':
      return `eid:${user.source}:${user.id}`;
    default:
      return `${user.type}:${user.id}`;
  }
}

/** The inverse of `toUserKey`. It trusts the key; use `parseUserKey` for one that a person typed. */
export function fromUserKey(key: string): UserId {
  const typeEnd = key.indexOf(':');
  const type = key.slice(0, typeEnd) as UserId['type'];
  if (type !== 'ifa' && type !== 'external' && type !== 'eid') return { type, id: key.slice(typeEnd + 1) };
  const scopeEnd = key.indexOf(':', typeEnd + 1);
  const scope = key.slice(typeEnd + 1, scopeEnd);
  const id = key.slice(scopeEnd + 1);
  if (type === 'ifa') return { type, ifa_type: scope, id };
  return type === 'eid' ? { type, source: scope, id } : { type, member_id: Number(scope), id };
}
