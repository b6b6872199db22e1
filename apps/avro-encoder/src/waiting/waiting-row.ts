import { needsTenDomains } from '#bss';
import type { MembershipChange } from '#contracts';
import { copyText } from '#database';
import { DEVICE_DOMAINS, MAX_TTL_MINUTES } from '#identity';

/** In the order in which they leave. Removals come first: a late one advertises to someone who opted out. */
export const URGENCY = { removal: 0, add: 1, refresh: 2 } as const;

export const WAITING_COLUMNS = `user_key, audience_id, version, changed_at_ms, ten_domains,
  urgency, removal, erasure, value, starts_at_s, expires_at_s`;

const NULL = copyText(null);
const NEEDS_TEN_DOMAINS = new RegExp(
  `^(?:${DEVICE_DOMAINS.filter((type) => needsTenDomains({ type, id: '' })).join('|')}):`,
);

function seconds(ms: number | null): number | string {
  return ms === null ? NULL : Math.floor(ms / 1000);
}

/** A stay that ends needs a fixed start, or Xandr would count it from whenever it gets to the file. */
function startOf({ starts_at, expires_at, occurred_at, changed_at }: MembershipChange): number | null {
  if (starts_at !== null || expires_at === null) return starts_at;
  return Math.min(Math.max(occurred_at, expires_at - MAX_TTL_MINUTES * 60_000), changed_at);
}

/** One line of COPY text, in the order of `WAITING_COLUMNS`. */
export function waitingRow(change: MembershipChange, audienceId: number): string {
  const { user_key: user, reason } = change;
  const tenDomains = NEEDS_TEN_DOMAINS.test(user) ? 't' : 'f';
  const pair = `${copyText(user)}\t${audienceId}\t${change.version}\t${change.changed_at}\t${tenDomains}`;
  if (change.action === 'remove')
    return `${pair}\t${URGENCY.removal}\tt\t${reason === 'erase' ? 't' : 'f'}\t0\t${NULL}\t${NULL}\n`;
  const urgency = reason === 'refresh' || reason === 'resync' ? URGENCY.refresh : URGENCY.add;
  return `${pair}\t${urgency}\tf\tf\t${change.value}\t${seconds(startOf(change))}\t${seconds(change.expires_at)}\n`;
}
