import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { In, Not, Raw } from 'typeorm';
import { Database, type Term } from '#database';
import { Leadership, Log, type Loop, Metrics } from '#service';
import { LineItem } from '../requests/line-item.js';
import { Reconciler } from './reconciler.js';

const POLL_MS = 500;
const LINE_ITEMS_AT_ONCE = 4;

/** Hands due requests to the reconciler on the one replica that leads, never two of one line item at once. */
@Injectable()
export class Dispatcher implements OnApplicationBootstrap {
  private loop?: Loop;

  constructor(
    private readonly database: Database,
    private readonly leadership: Leadership,
    private readonly reconciler: Reconciler,
    private readonly metrics: Metrics,
    private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    this.loop = this.leadership.repeat('splits', POLL_MS, (term, shutdown) => this.drain(term, shutdown));
    this.metrics.gauge(
      { name: 'flightline_splits_pending', help: 'Requests for splits that have no outcome yet' },
      () => this.ofPending('count(*)'),
    );
    this.metrics.gauge(
      { name: 'flightline_splits_oldest_pending_seconds', help: 'The age of the oldest of them' },
      () => this.ofPending('extract(epoch FROM now() - min(received_at))'),
    );
  }

  wake(): void {
    this.loop?.wake();
  }

  /** Fills a free place at once, so that a line item whose call hangs holds up no other. */
  private async drain(term: Term, shutdown: AbortSignal): Promise<void> {
    const running = new Map<string, Promise<unknown>>();
    try {
      while (term.isLive && !shutdown.aborted) {
        for (const lineItem of await this.due([...running.keys()]))
          running.set(
            lineItem.id,
            this.run(lineItem, term).finally(() => running.delete(lineItem.id)),
          );
        if (running.size === 0) return;
        await Promise.race([...running.values(), sleep(POLL_MS)]);
      }
    } finally {
      await Promise.all(running.values());
    }
  }

  private async due(busy: string[]): Promise<LineItem[]> {
    if (busy.length >= LINE_ITEMS_AT_ONCE) return [];
    return this.database.manager.find(LineItem, {
      where: { id: Not(In(busy)), due_at: Raw((column) => `${column} <= now()`) },
      order: { due_at: 'ASC' },
      take: LINE_ITEMS_AT_ONCE - busy.length,
    });
  }

  private async run(lineItem: LineItem, term: Term): Promise<void> {
    try {
      await this.reconciler.reconcile({ lineItem, term });
    } catch (error) {
      if (!term.isLive) return;
      this.log.warn({ err: error, line_item_id: lineItem.id }, 'the work on these splits could not be saved');
      await sleep(POLL_MS);
    }
  }

  private async ofPending(aggregate: string): Promise<number> {
    const [row] = await this.database.query<{ value: number | null }>(
      `SELECT (${aggregate})::float8 AS value FROM line_items WHERE due_at IS NOT NULL`,
    );
    return row?.value ?? 0;
  }
}
