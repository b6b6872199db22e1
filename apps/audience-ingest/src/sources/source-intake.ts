import { Injectable } from '@nestjs/common';
import {
  translateEach,
  translatePayload,
  type Outcome,
  type Source,
  type SourceManifest,
  type WebhookRequest,
} from '#crm-sources';
import { InvalidInput } from '#identity';
import type { KafkaRecord } from '#messaging';
import { InjectSettings, Log, Metrics, parseJsonBody } from '#service';
import type { EventBatch } from '../intake/event-batch.js';
import { Intake } from '../intake/intake.js';
import { arrivalOf } from '../intake/record-arrival.js';
import { inputOfRecord } from '../intake/rejects.js';
import { forEachInTurns, ITEMS_PER_TURN, nextTurn } from '../intake/turns.js';
import type { IngestSettings } from '../settings.js';
import { SourceStore } from './source-store.js';
import { Tally } from './tally.js';

const OUTCOMES = ['accepted', 'ignored', 'rejected'] as const;
const EVENTS_PER_BATCH = 2500;
const MAX_LISTED_REJECTS = 1000;

export interface WebhookReply {
  accepted: number;
  ignored: number;
  rejected: { index: number; reason: string }[];
  /** How many more were rejected than `rejected` lists. */
  rejected_unlisted?: number;
}

function translateRecord({ value, headers, offset }: KafkaRecord, source: Source): Outcome[][] {
  const texts = Object.entries(headers).map(([name, text]) => [name.toLowerCase(), text] as const);
  try {
    return translatePayload(value && parseJsonBody(value), source, Object.fromEntries(texts), offset);
  } catch (error) {
    if (!(error instanceof InvalidInput)) throw error;
    // The parser's own message quotes the text, which may hold anything about a person.
    const reason =
      error.code === 'invalid_json' ? 'the message cannot be read as JSON in UTF-8' : error.message;
    return [[{ refused: new InvalidInput(error.code, reason) }]];
  }
}

/** Hands a source's payloads to the intake as Flightline events. */
@Injectable()
export class SourceIntake {
  private readonly events: ReturnType<Metrics['counter']>;
  private readonly ignored: ReturnType<Metrics['counter']>;
  private readonly unplaced: ReturnType<Metrics['counter']>;

  constructor(
    private readonly intake: Intake,
    private readonly store: SourceStore,
    private readonly log: Log,
    @InjectSettings() private readonly settings: IngestSettings,
    metrics: Metrics,
  ) {
    this.events = metrics.counter({
      name: 'flightline_source_events_total',
      help: "Vendors' events by outcome.",
      labels: ['source', 'outcome'],
    });
    this.ignored = metrics.counter({
      name: 'flightline_source_ignored_total',
      help: "Vendors' events that did not concern audiences.",
      labels: ['source', 'reason'],
    });
    this.unplaced = metrics.counter({
      name: 'flightline_source_unplaced_consent_total',
      help: "Consent values that the source's manifest gives no meaning.",
      labels: ['source'],
    });
  }

  async acceptRequest(manifest: SourceManifest, { body, headers }: WebhookRequest): Promise<WebhookReply> {
    const events = translateEach(parseJsonBody(body), this.sourceOf(manifest), headers);
    const tally = new Tally();
    const reasons = new Map<number, string>();
    await this.intake.accept(
      (arrivedUs) => this.batchesOf(events, `source:${manifest.name}`, arrivedUs, tally),
      (rejects) =>
        rejects.forEach(({ order, reason }) => reasons.set(order - 1, reasons.get(order - 1) ?? reason)),
    );
    // The intake may refuse more, such as an event for an unknown audience.
    Object.assign(tally.counts, {
      accepted: tally.counts.accepted + tally.counts.rejected - reasons.size,
      rejected: reasons.size,
    });
    await this.count(manifest.name, tally);
    const rejected = [...reasons]
      .sort(([a], [b]) => a - b)
      .slice(0, MAX_LISTED_REJECTS)
      .map(([index, reason]) => ({ index, reason }));
    return { ...tally.counts, rejected, rejected_unlisted: reasons.size - rejected.length || undefined };
  }

  async applyRecords(manifest: SourceManifest, records: KafkaRecord[]): Promise<void> {
    const [batch, tally, source] = [this.intake.newBatch(), new Tally(), this.sourceOf(manifest)];
    await forEachInTurns(records, (record) => {
      const arrival = arrivalOf(`source:${manifest.name}`, record);
      const { position, identity } = inputOfRecord(record, null);
      for (const [at, outcomes] of translateRecord(record, source).entries())
        tally.take(batch, outcomes, arrival, { position, identity: `${arrival.origin} ${identity} ${at}` });
    });
    if (batch.events.length + batch.rejects.length > 0) await this.intake.apply(batch);
    await this.count(manifest.name, tally);
  }

  showCounters(source: string): void {
    for (const outcome of OUTCOMES) this.events.inc({ source, outcome }, 0);
    this.unplaced.inc({ source }, 0);
  }

  private sourceOf(manifest: SourceManifest): Source {
    return { ...manifest, ownMemberId: this.settings.XANDR_MEMBER_ID };
  }

  private async *batchesOf(
    events: Iterable<Outcome[]>,
    origin: string,
    arrivedUs: number,
    tally: Tally,
  ): AsyncGenerator<EventBatch> {
    let batch = this.intake.newBatch();
    let index = -1;
    for (const outcomes of events) {
      index++;
      if ((index + 1) % ITEMS_PER_TURN === 0) await nextTurn();
      tally.take(batch, outcomes, { origin, arrivedUs, order: index + 1 }, { position: `index ${index}` });
      if (batch.events.length + batch.rejects.length < EVENTS_PER_BATCH) continue;
      yield batch;
      batch = this.intake.newBatch();
    }
    yield batch;
  }

  /** The events are safe by now, so a failure to count them must not have them sent again. */
  async count(source: string, { counts, ignoredBecause, unplaced }: Tally): Promise<void> {
    for (const outcome of OUTCOMES) this.events.inc({ source, outcome }, counts[outcome]);
    this.intake.count('ignored', counts.ignored);
    for (const [reason, amount] of ignoredBecause) this.ignored.inc({ source, reason }, amount);
    this.unplaced.inc({ source }, unplaced.length);
    await this.store
      .count(source, counts, unplaced)
      .catch((error: unknown) => this.log.warn({ err: error, source }, "could not count a source's events"));
  }
}
