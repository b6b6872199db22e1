import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { type SplitsChange, splitsChanges } from '#contracts';
import { Database, type Term, type Transaction } from '#database';
import { Outbox } from '#messaging';
import { Metrics } from '#service';
import { changesBetween, type Echoes, type XandrSplit } from '#splits';
import { lockLineItem } from '../requests/inbox.js';
import type { LineItem, OpenWrite } from '../requests/line-item.js';
import { type Ending, Outcomes } from '../requests/outcomes.js';

const FIRST_RETRY_MS = 500;
const LAST_RETRY_MS = 15_000;

/** One try at one request, under the lease. */
export interface Work {
  lineItem: LineItem;
  term: Term;
}

function changeOf({ id, request, action, before }: OpenWrite, after: XandrSplit[]): SplitsChange {
  const { advertiser_id, line_item_id, line_item_code, requested_by } = request;
  return {
    id,
    advertiser_id,
    line_item_id,
    line_item_code,
    action,
    request_id: request.id,
    requested_by,
    before: JSON.stringify(before),
    after: JSON.stringify(after),
    changes: changesBetween(before, after).map((change) => ({
      field: change.field,
      before: JSON.stringify(change.before),
      after: JSON.stringify(change.after),
    })),
    changed_at: Date.now(),
  };
}

/** Records each step of the work. A newer request may arrive at any moment, so every step looks for one. */
@Injectable()
export class Journal {
  private readonly writes: ReturnType<Metrics['counter']>;

  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
    private readonly outcomes: Outcomes,
    metrics: Metrics,
  ) {
    this.writes = metrics.counter({
      name: 'flightline_splits_writes_total',
      help: 'Writes that changed splits in Xandr',
      labels: ['action'],
    });
  }

  /** False when the request is no longer the latest, and nothing may be written. */
  openWrite(work: Work, action: OpenWrite['action'], before: XandrSplit[]): Promise<boolean> {
    return this.amend(work, (row, isLatest) => {
      const { splits: _, line_item: __, ...request } = row.request;
      if (isLatest) row.open_write = { id: randomUUID(), request, action, before };
    });
  }

  /** Publishes what the open write changed, if it did, given what Xandr holds after it. */
  async closeWrite(work: Work, held: XandrSplit[], echoes: Echoes): Promise<void> {
    await this.amend(work, async (row, _isLatest, transaction) => {
      const write = row.open_write;
      Object.assign(row, { open_write: null, echoes });
      const change = write && changeOf(write, held);
      if (!change?.changes.length) return;
      if (write?.request.version === row.request.version) row.progress.written = change.action;
      await this.outbox.publish(transaction, splitsChanges, [change]);
      transaction.afterCommit(() => this.writes.inc({ action: change.action }));
    });
  }

  async finish(work: Work, ending: Ending): Promise<void> {
    await this.amend(work, async (row, isLatest, transaction) => {
      if (!isLatest) return;
      // A write that is still open was refused, and must not be credited with a later change by someone else.
      if (row.open_write?.request.version === row.request.version) row.open_write = null;
      row.due_at = null;
      row.outcome = await this.outcomes.announce(transaction, row.request, ending);
    });
  }

  async postpone(work: Work, fault?: string): Promise<void> {
    await this.amend(work, (row, isLatest) => {
      if (!isLatest) return;
      row.due_at = new Date(Date.now() + Math.min(FIRST_RETRY_MS * 2 ** row.progress.tries++, LAST_RETRY_MS));
      if (fault) row.progress = { ...row.progress, faults: row.progress.faults + 1, last_fault: fault };
    });
  }

  private amend(
    work: Work,
    change: (row: LineItem, isLatest: boolean, transaction: Transaction) => void | Promise<void>,
  ): Promise<boolean> {
    return this.database.transaction(async (transaction) => {
      await work.term.assertHeld(transaction);
      const row = (await lockLineItem(transaction, work.lineItem.id))!;
      const isLatest = row.version === work.lineItem.version && !row.outcome;
      await change(row, isLatest, transaction);
      await transaction.manager.save(row);
      if (isLatest) work.lineItem = row;
      return isLatest;
    });
  }
}
