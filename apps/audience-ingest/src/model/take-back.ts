import type { MembershipChange } from '#contracts';
import { RECOVERED, type Membership } from './decide.js';
import { NO_FACT, type Fact } from './fact.js';

/** A change has its time in milliseconds, so a removal counts for the whole of one. */
const REST_OF_MILLISECOND_US = 999;

/** What a change shows of the fact behind it. A contact's add gives the ID none, or the contact could not take it back. */
function factBehind(change: MembershipChange, row: Membership): Fact | undefined {
  const { action, reason, occurred_at, source_id, value, starts_at, expires_at } = change;
  const isDirect = reason === 'event' || reason === 'import';
  const fact_us = Math.max(occurred_at * 1000, row.fact_us);
  if (action === 'add')
    return isDirect
      ? { ...NO_FACT, added: true, fact_us, value, starts_ms: starts_at, expires_ms: expires_at, source_id }
      : undefined;
  // A removal that is only sent again stands for one that Kafka no longer has.
  const isExplained = reason === 'opt_out' || reason === 'expired' || (reason === 'resync' && !row.member);
  if (isExplained) return undefined;
  return {
    ...NO_FACT,
    fact_us: Math.max(fact_us, occurred_at * 1000 + REST_OF_MILLISECOND_US),
    source_id: RECOVERED,
  };
}

/** Whether a published change is one that the row has not been through. */
export function isNews({ changed_at, action }: MembershipChange, row: Membership): boolean {
  if (changed_at === row.sent_ms) return action === 'remove' && row.member;
  return changed_at > (row.sent_ms ?? -1);
}

/** The row after a change that a restore of Postgres has undone. Its next settling gives it its true due time. */
export function takeBack(row: Membership, change: MembershipChange, dueMs: number): Membership {
  // The user came back, so an earlier removal has nothing left to stand for.
  const isUndone = change.action === 'add' && row.source_id === RECOVERED;
  return {
    ...row,
    ...(isUndone && { source_id: null }),
    ...factBehind(change, row),
    member: change.action === 'add',
    sent_value: change.value,
    sent_starts_ms: change.starts_at,
    sent_expires_ms: change.expires_at,
    sent_ms: change.changed_at,
    reason: change.reason,
    due_ms: dueMs,
  };
}
