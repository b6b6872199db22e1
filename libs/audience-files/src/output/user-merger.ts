import { EXPIRATION, MAX_SEGMENTS_PER_RECORD, type BssSegment, type BssUid } from '#bss';
import { toUserKey, type UserId } from '#identity';
import type { Entry } from '../batch.js';

type Write = (uid: BssUid, segments: readonly BssSegment[]) => void;

interface Operation {
  segment: BssSegment;
  occurredUs: number | undefined;
}

const MAX_GROUP = 32;

/** The latest fact wins, and on a tie removal does. With no times, the later row wins. */
function supersedes(next: Operation, last: Operation): boolean {
  if (next.occurredUs === undefined || last.occurredUs === undefined) return true;
  return next.occurredUs === last.occurredUs
    ? last.segment.expiration !== EXPIRATION.remove
    : next.occurredUs > last.occurredUs;
}

function isSameSegment(a: BssSegment, b: BssSegment): boolean {
  return a.id === b.id && (a.id !== 0 || (a.code === b.code && a.member_id === b.member_id));
}

/** Gathers a user's rows that follow one another into one record, with one operation a segment. */
export class UserMerger {
  /** The users of the latest rows: a row may list several IDs. */
  private group: { user: UserId; operations: Operation[] }[] = [];
  private row = 0;

  constructor(private readonly write: Write) {}

  add(entry: Entry, segments: readonly BssSegment[]): void {
    if (entry.origin === 'record') {
      this.flush();
      return this.write(entry.uid, segments);
    }
    const operations = this.operationsOf(entry.uid as UserId, entry.row);
    for (const segment of segments) {
      const next = { segment, occurredUs: entry.occurredUs };
      const index = operations.findIndex((last) => isSameSegment(last.segment, segment));
      if (index < 0) operations.push(next);
      else if (supersedes(next, operations[index]!)) operations[index] = next;
    }
    if (operations.length >= MAX_SEGMENTS_PER_RECORD) this.flush();
  }

  flush(): void {
    if (this.group.length === 0) return;
    for (const { user, operations } of this.group)
      this.write(
        user,
        operations.map(({ segment }) => segment),
      );
    this.group = [];
  }

  private operationsOf(user: UserId, row: number): Operation[] {
    const startsRow = row !== this.row;
    this.row = row;
    const known = this.group.find(
      (each) => each.user.id === user.id && toUserKey(each.user) === toUserKey(user),
    );
    if (known) return known.operations;
    if (startsRow || this.group.length === MAX_GROUP) this.flush();
    const operations: Operation[] = [];
    this.group.push({ user, operations });
    return operations;
  }
}
