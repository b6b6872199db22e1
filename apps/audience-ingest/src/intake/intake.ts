import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Database, type Transaction } from '#database';
import { withCorrelation } from '#messaging';
import { Background, InjectSettings, Log, Metrics, type Loop } from '#service';
import type { ArrivedEvent } from '../model/arrived-event.js';
import type { IngestSettings } from '../settings.js';
import { AudienceCatalog } from '../store/audience-catalog.js';
import { arrivalTimeUs } from '../store/clock.js';
import { countEvents } from '../store/history.js';
import { isInboxEmpty, oldestInboxSeconds, saveToInbox, takeFromInbox } from '../store/inbox.js';
import { applyEvents } from '../writer/apply-events.js';
import { Memberships, type MembershipWriter } from '../writer/membership-writer.js';
import { dropRepeats } from './drop-repeats.js';
import { EventBatch } from './event-batch.js';
import { rejectOfEvent } from './reject-of-event.js';
import { Rejects, type NewReject } from './rejects.js';
import { sortOutFaults } from './sort-out-faults.js';

/** Only what a dead replica left behind waits this long; a request wakes the loop. */
const INBOX_POLL_MS = 1000;
const OUTCOMES = ['changed', 'unchanged', 'rejected', 'ignored'] as const;

/** The way in for every event. Requests wait in the inbox, so that a long import never delays their 202. */
@Injectable()
export class Intake implements OnApplicationBootstrap {
  private readonly outcomes: ReturnType<Metrics['counter']>;
  private drain?: Loop;

  constructor(
    private readonly database: Database,
    private readonly memberships: Memberships,
    private readonly rejects: Rejects,
    private readonly background: Background,
    private readonly log: Log,
    @InjectSettings() private readonly settings: IngestSettings,
    metrics: Metrics,
  ) {
    this.outcomes = metrics.counter({
      name: 'flightline_events_total',
      help: 'Events by outcome.',
      labels: ['outcome'],
    });
    for (const outcome of OUTCOMES) this.count(outcome, 0);
    metrics.gauge(
      {
        name: 'flightline_inbox_oldest_age_seconds',
        help: 'Age of the oldest accepted event that is not yet applied.',
      },
      () => oldestInboxSeconds(database),
    );
  }

  onApplicationBootstrap(): void {
    this.drain = this.background.repeat('inbox', INBOX_POLL_MS, () => this.drainInbox());
  }

  newBatch(): EventBatch {
    return new EventBatch(this.settings.XANDR_MEMBER_ID);
  }

  count(outcome: (typeof OUTCOMES)[number], amount: number): void {
    this.outcomes.inc({ outcome }, amount);
  }

  /** For a request: stores all the batches or none, to be applied soon. Each has one origin. */
  accept(
    batchesAt: (arrivedUs: number) => Iterable<EventBatch> | AsyncIterable<EventBatch>,
    onRejects?: (rejects: NewReject[]) => void,
  ): Promise<void> {
    return this.database.transaction(async (transaction) => {
      const audiences = new AudienceCatalog(transaction, false);
      for await (const { events, rejects } of batchesAt(await arrivalTimeUs(transaction))) {
        // With creation off, the sender hears of an unknown audience in the reply.
        const sorted = this.settings.FLIGHTLINE_CREATE_AUDIENCES
          ? { events, rejects }
          : await sortOutFaults(audiences, events, rejects);
        await this.reject(transaction, sorted.rejects);
        await saveToInbox(transaction, sorted.events);
        onRejects?.(sorted.rejects);
      }
      transaction.afterCommit(() => this.drain?.wake());
    });
  }

  /** For a Kafka batch: applies it in one transaction. */
  apply({ events, rejects }: EventBatch): Promise<void> {
    return this.memberships.write((writer) => this.applyWith(writer, events, rejects));
  }

  async applyWith(
    writer: MembershipWriter,
    events: ArrivedEvent[],
    earlierRejects: NewReject[] = [],
  ): Promise<void> {
    const { events: sound, rejects } = await sortOutFaults(writer.audiences, events, earlierRejects);
    // Stored first, so that an erasure in this batch finds them.
    await this.reject(writer.transaction, rejects);
    const { changed, refusals } = await applyEvents(writer, await dropRepeats(writer, sound));
    await this.reject(
      writer.transaction,
      refusals.map(([arrived, fault]) => rejectOfEvent(arrived, fault)),
    );
    await countEvents(writer.transaction, sound.length);
    const unchanged = sound.length - changed - refusals.length;
    writer.transaction.afterCommit(() => {
      this.count('changed', changed);
      this.count('unchanged', unchanged);
    });
  }

  private async reject(transaction: Transaction, rejects: NewReject[]): Promise<void> {
    const stored = await this.rejects.store(transaction, rejects);
    transaction.afterCommit(() => this.count('rejected', stored));
  }

  private async drainInbox(): Promise<boolean> {
    if (await isInboxEmpty(this.database)) return false;
    await this.memberships.write(async (writer) => {
      const { events, correlationIds } = await takeFromInbox(writer.transaction);
      if (events.length === 0) return;
      // A batch travels on under its first request's id; the log ties the others to it.
      await withCorrelation(correlationIds[0], async () => {
        await this.applyWith(writer, events);
        this.log.info({ events: events.length, merged: correlationIds.slice(1) }, 'applied events');
      });
    });
    return true;
  }
}
