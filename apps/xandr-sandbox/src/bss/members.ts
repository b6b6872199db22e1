import { MEMBER_DEFAULT, REMOVE, type SegmentEntry } from './file-record.js';

export const MAX_MINUTES = 259_200;

/** Shared by the many users of a file who were added alike, so that a member costs one map entry. */
interface Terms {
  value: number;
  expiration: number;
  timestamp: number;
  expires_at: number;
  /** The job that added the user. */
  job_id: string;
}

export interface Membership extends Terms {
  user: string;
}

/** When an entry lapses, in epoch milliseconds. */
export function expiryOf(
  { expiration, timestamp }: SegmentEntry,
  now: number,
  defaultMinutes = MAX_MINUTES,
): number {
  const minutes = expiration === MEMBER_DEFAULT ? defaultMinutes : expiration || MAX_MINUTES;
  return (timestamp * 1000 || now) + minutes * 60_000;
}

export class Members {
  private readonly segments = new Map<number, Map<string, Terms>>();
  private latest: Terms | undefined;

  addedBy(segmentId: number, user: string): string | undefined {
    return this.segments.get(segmentId)?.get(user)?.job_id;
  }

  write(segmentId: number, user: string, entry: SegmentEntry, expiresAt: number, jobId: string): void {
    let users = this.segments.get(segmentId);
    if (!users) this.segments.set(segmentId, (users = new Map<string, Terms>()));
    if (entry.expiration === REMOVE) users.delete(user);
    else users.set(user, this.termsOf(entry, expiresAt, jobId));
  }

  count(segmentId: number): number {
    const now = Date.now();
    let count = 0;
    for (const terms of this.segments.get(segmentId)?.values() ?? []) if (terms.expires_at > now) count++;
    return count;
  }

  *of(segmentId: number): Generator<Membership> {
    const now = Date.now();
    for (const [user, terms] of this.segments.get(segmentId) ?? []) {
      if (terms.expires_at > now) yield { user, ...terms };
    }
  }

  private termsOf({ value, expiration, timestamp }: SegmentEntry, expires_at: number, job_id: string): Terms {
    const { latest } = this;
    const alike =
      latest?.value === value && latest.expiration === expiration && latest.timestamp === timestamp;
    if (alike && latest.expires_at === expires_at && latest.job_id === job_id) return latest;
    return (this.latest = { value, expiration, timestamp, expires_at, job_id });
  }
}
