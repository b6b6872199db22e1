import { needsTenDomains } from '#bss';
import type { MembershipChange } from '#contracts';
import type { CopyLayout } from '#database';
import { DEVICE_DOMAINS, MAX_TTL_MINUTES } from '#identity';

/** In the order in which they leave. Removals come first: a late one advertises to someone who opted out. */
export const URGENCY = { removal: 0, add: 1, refresh: 2 } as const;

const NEEDS_TEN_DOMAINS = new RegExp(
  `^(?:${DEVICE_DOMAINS.filter((type) => needsTenDomains({ type, id: '' })).join('|')}):`,
);

function seconds(ms: number | null): number | null {
  return ms === null ? null : Math.floor(ms / 1000);
}

/** A stay that ends needs a fixed start, or Xandr would count it from whenever it gets to the file. */
function startOf({ starts_at, expires_at, occurred_at, changed_at }: MembershipChange): number | null {
  if (starts_at !== null || expires_at === null) return starts_at;
  return Math.min(Math.max(occurred_at, expires_at - MAX_TTL_MINUTES * 60_000), changed_at);
}

function urgencyOf({ action, reason }: MembershipChange): number {
  if (action === 'remove') return URGENCY.removal;
  return reason === 'refresh' || reason === 'resync' ? URGENCY.refresh : URGENCY.add;
}

/** `audienceIds` must hold the audience of every change, by its key as the change spells it. */
export function waitingRows(audienceIds: ReadonlyMap<string, number>): CopyLayout<MembershipChange> {
  return {
    table: 'waiting',
    columns: `user_key, audience_id, version, changed_at_ms, ten_domains,
      urgency, removal, erasure, value, starts_at_s, expires_at_s`,
    write(fields, change) {
      const removal = change.action === 'remove';
      fields.text(change.user_key);
      fields.integer(audienceIds.get(change.audience)!);
      fields.bigint(change.version);
      fields.bigint(change.changed_at);
      fields.boolean(NEEDS_TEN_DOMAINS.test(change.user_key));
      fields.smallint(urgencyOf(change));
      fields.boolean(removal);
      fields.boolean(removal && change.reason === 'erase');
      fields.integer(removal ? 0 : change.value);
      fields.bigint(removal ? null : seconds(startOf(change)));
      fields.bigint(removal ? null : seconds(change.expires_at));
    },
  };
}
