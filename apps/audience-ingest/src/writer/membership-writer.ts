import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import pLimit from 'p-limit';
import { membershipChanges, type MembershipChange } from '#contracts';
import { Database, type Sql, type Transaction } from '#database';
import { Outbox, OutboxBatch, Recovery } from '#messaging';
import { InjectSettings, Metrics } from '#service';
import type { Membership, Touch } from '../model/decide.js';
import { isFenced, onePerPair } from '../model/touches.js';
import type { IngestSettings } from '../settings.js';
import { AudienceCatalog } from '../store/audience-catalog.js';
import { nextVersion } from '../store/clock.js';
import { saveFencedTouches } from '../store/fences.js';
import { Movements } from '../store/history.js';
import { nameHeldUsers } from '../store/holds.js';
import { writeMemberships } from '../store/memberships.js';
import { doubtPairs, readRepair } from '../store/repair.js';
import { SubjectHasher } from '../store/subject-hasher.js';
import { decidePairs, Settled, type DecidedPair } from './decide-pairs.js';

const PAIRS_PER_ROUND = 10_000;
export const WRITERS_LOCK = 'memberships';
/** The outbox is one queue, so what a long job puts into it stands before the next opt-out. */
const OUTBOX_ROOM = 10_000;
const OUTBOX_POLL_MS = 20;
/** With Kafka away, long jobs go on slowly rather than not at all. */
const LONGEST_OUTBOX_WAIT_MS = 1000;

function changeOf(
  row: Membership,
  { audience, cause }: Touch,
  version: number,
  place: number,
): MembershipChange {
  const nowMs = row.sent_ms!;
  // Xandr counts its 180 days from the start, so a start that has passed would shorten a lasting stay.
  const hasStarted = row.sent_expires_ms === null && (row.sent_starts_ms ?? 0) <= nowMs;
  return {
    id: `${version}-${place}`,
    user_key: row.user_key,
    audience: audience.key,
    action: row.member ? 'add' : 'remove',
    version,
    value: row.sent_value,
    starts_at: hasStarted ? null : row.sent_starts_ms,
    expires_at: row.sent_expires_ms,
    reason: row.reason!,
    source_id: cause.sourceId,
    occurred_at: cause.occurredMs,
    changed_at: nowMs,
  };
}

/** The right to change memberships, until its transaction ends. Every change goes through `settle`. */
export class MembershipWriter {
  readonly audiences: AudienceCatalog;

  constructor(
    readonly transaction: Transaction,
    private readonly owner: Memberships,
    /** Set while a restore of Postgres is being repaired. `settle` then notes who would join, for later. */
    readonly holdsAdds: boolean,
  ) {
    this.audiences = new AudienceCatalog(transaction, owner.settings.FLIGHTLINE_CREATE_AUDIENCES);
  }

  get hasher(): SubjectHasher {
    return this.owner.hasher;
  }

  get markerRetentionMs(): number {
    return this.owner.settings.FLIGHTLINE_MARKER_RETENTION;
  }

  /** Brings the touched pairs in line with their facts, contacts and consent, and publishes what changed. */
  async settle(touches: readonly Touch[]): Promise<Settled> {
    const settled = new Settled();
    const fenced = touches.filter(isFenced);
    const pairs = onePerPair(
      fenced.length > 0 ? touches.filter((touch) => !isFenced(touch)) : touches,
      Date.now(),
    );
    for (let start = 0; start < pairs.length; start += PAIRS_PER_ROUND)
      await this.settleRound(pairs.slice(start, start + PAIRS_PER_ROUND), settled, fenced);
    await saveFencedTouches(this.transaction, fenced);
    return settled;
  }

  private async settleRound(pairs: Touch[], settled: Settled, fenced: Touch[]): Promise<void> {
    const { transaction } = this;
    const { version, nowMs } = await nextVersion(transaction);
    const changes = new OutboxBatch(membershipChanges, pairs.length);
    const held: Touch[] = [];
    const keptOut: string[] = [];
    const movements = new Movements();
    const note = (pair: DecidedPair): DecidedPair => {
      settled.count(pair);
      if (pair.provisional) fenced.push({ ...pair.touch, fact: undefined });
      if (pair.isHeld) held.push(pair.touch);
      if (pair.isOptedOut) keptOut.push(pair.touch.userKey);
      if (!pair.publish) return pair;
      changes.add(changeOf(pair.next, pair.touch, version, changes.count));
      movements.count(pair.next.audience_id, pair.step);
      return pair;
    };
    const decided = await decidePairs(transaction, this.owner, pairs, nowMs, this.holdsAdds);
    await writeMemberships(transaction, decided.map(note));
    await nameHeldUsers(transaction, this.hasher, keptOut);
    await movements.save(transaction);
    await doubtPairs(transaction, held);
    await this.owner.publish(transaction, changes);
  }
}

@Injectable()
export class Memberships {
  /** Writers queue here, so that they do not leave every pooled connection waiting for the lock. */
  private readonly inTurn = pLimit(1);
  private readonly slicesInTurn = pLimit(1);
  private readonly published: ReturnType<Metrics['counter']>;

  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
    private readonly recovery: Recovery,
    readonly hasher: SubjectHasher,
    @InjectSettings() readonly settings: IngestSettings,
    metrics: Metrics,
  ) {
    this.published = metrics.counter({
      name: 'flightline_membership_changes_total',
      help: 'Membership changes published.',
    });
    this.published.inc({}, 0);
  }

  /** Waits to be the one writer of all replicas. Reading, deciding and writing in bulk then needs no row locks. */
  async open(transaction: Transaction): Promise<MembershipWriter> {
    await this.recovery.whenRestored();
    return this.openAsItIs(transaction);
  }

  /** Without waiting for the tables to be compared with Kafka: for the comparison itself. */
  async openAsItIs(transaction: Transaction): Promise<MembershipWriter> {
    await transaction.lock(WRITERS_LOCK);
    return new MembershipWriter(transaction, this, (await readRepair(transaction)) !== undefined);
  }

  write<Result>(work: (writer: MembershipWriter) => Promise<Result>): Promise<Result> {
    return this.inTurn(() =>
      this.database.transaction(async (transaction) => work(await this.open(transaction))),
    );
  }

  /** `write` for one short part of a long job. However many jobs run, an event waits for one part a replica. */
  writeSlice<Result>(work: (writer: MembershipWriter) => Promise<Result>): Promise<Result> {
    return this.slicesInTurn(async () => {
      const deadline = performance.now() + LONGEST_OUTBOX_WAIT_MS;
      while ((await this.outbox.backlog()).messages > OUTBOX_ROOM && performance.now() < deadline)
        await sleep(OUTBOX_POLL_MS);
      return this.write(work);
    });
  }

  /** What settling these would do as things stand. It needs no turn. */
  async foresee(sql: Sql, touches: readonly Touch[]): Promise<Settled> {
    const [settled, nowMs] = [new Settled(), Date.now()];
    for (const pair of await decidePairs(sql, this, onePerPair(touches, nowMs), nowMs)) settled.count(pair);
    return settled;
  }

  async publish(transaction: Transaction, changes: OutboxBatch<MembershipChange>): Promise<void> {
    await this.outbox.publishBatch(transaction, changes);
    const { count } = changes;
    transaction.afterCommit(() => this.published.inc({}, count));
  }
}
