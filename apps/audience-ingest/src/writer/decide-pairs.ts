import type { Sql } from '#database';
import { decide, type Cause, type Decision, type Touch } from '../model/decide.js';
import { leansOnOlderGrant } from '../model/touches.js';
import type { IngestSettings } from '../settings.js';
import { readUserConsents } from '../store/consents.js';
import { readContactGrants } from '../store/contact-memberships.js';
import { readMemberships, type StoredMembership } from '../store/memberships.js';
import type { SubjectHasher } from '../store/subject-hasher.js';

/** Refreshes come up to this much early, 30 days of 160, so that a large import does not fall due all at once. */
const REFRESH_SPREAD = 3 / 16;

export interface DecidedPair extends Decision {
  touch: Touch;
  stored: StoredMembership | undefined;
  /** 1 for a join, -1 for a leave, and 0 for neither. */
  step: number;
  isOptedOut: boolean;
  /** A snapshot that is being judged would overturn this. */
  provisional: boolean;
}

export class Settled {
  joined = 0;
  left = 0;
  /** Members who were published again: a new value or expiry, a refresh or a resync. */
  updated = 0;
  /** The causes that led to at least one change. */
  readonly effective = new Set<Cause>();

  count({ publish, touch, step, next }: DecidedPair): void {
    if (!publish) return;
    this.effective.add(touch.cause);
    if (step > 0) this.joined++;
    else if (step < 0) this.left++;
    else if (next.member) this.updated++;
  }
}

/** Reads all that bears on each pair, and decides it as it is asked for. It writes nothing. */
export async function decidePairs(
  sql: Sql,
  { hasher, settings }: { hasher: SubjectHasher; settings: IngestSettings },
  pairs: Touch[],
  nowMs: number,
  holdsAdds = false,
): Promise<IteratorObject<DecidedPair>> {
  const rows = await readMemberships(sql, pairs);
  const grants = await readContactGrants(sql, pairs);
  const consents = await readUserConsents(
    sql,
    hasher,
    pairs.map(({ userKey }) => userKey),
  );
  const markerRetentionMs = settings.FLIGHTLINE_MARKER_RETENTION;
  const refreshInMs = Math.floor(settings.FLIGHTLINE_REFRESH_AGE * (1 - Math.random() * REFRESH_SPREAD));
  return pairs.values().map((touch, index) => {
    const stored = rows.get(index);
    const contactGrants = grants.get(index) ?? [];
    const consent = consents.get(touch.userKey) ?? 'opted_in';
    const circumstances = { contactGrants, consent, holdsAdds, nowMs, markerRetentionMs, refreshInMs };
    const { next, write, publish, isHeld } = decide(stored?.row, touch, circumstances);
    const step = +next.member - +(stored?.row.member ?? false);
    const provisional = next.member && leansOnOlderGrant(touch, contactGrants);
    return {
      next,
      write,
      publish,
      isHeld,
      touch,
      stored,
      step,
      isOptedOut: consent === 'opted_out',
      provisional,
    };
  });
}
