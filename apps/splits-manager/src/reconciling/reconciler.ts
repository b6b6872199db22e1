import { Injectable } from '@nestjs/common';
import type { SegmentReport } from '#contracts';
import { InvalidInput, quote } from '#identity';
import { InjectSettings, Log } from '#service';
import { echoesOf, planSplits, splitReferences, type SplitsPlan, type XandrSplit } from '#splits';
import { isXandrError } from '#xandr';
import type { Progress } from '../requests/line-item.js';
import type { Ending } from '../requests/outcomes.js';
import { readRequest } from '../requests/read-request.js';
import type { Settings } from '../settings.js';
import { Names } from '../xandr/names.js';
import { isInternalServerError, SplitsApi } from '../xandr/splits-api.js';
import { Journal, type Work } from './journal.js';

const MAX_FAULTS = 5;
const WRITTEN = { put: 'wrote the splits', patch: 'changed one split', delete: 'deleted the splits' };

/** `later` leaves the request waiting; `replaced` means that a newer one has arrived. */
type Result = Ending | 'later' | 'replaced';

function failed(message: string): Ending {
  return { status: 'failed', message };
}

function gaveUp({ faults, last_fault }: Progress): Ending {
  const causes = 'the line item has a custom model, or only the default split is active';
  return failed(
    `gave up after ${faults} tries: ${last_fault}. Xandr always says this when ${causes}; check, and apply again.`,
  );
}

/** Observes, plans and writes for one request. Every try begins by reading Xandr, so any may be the one after a crash. */
@Injectable()
export class Reconciler {
  constructor(
    private readonly api: SplitsApi,
    private readonly names: Names,
    private readonly journal: Journal,
    private readonly log: Log,
    @InjectSettings() private readonly settings: Settings,
  ) {}

  async reconcile(work: Work): Promise<void> {
    let result: Result;
    try {
      result = await this.converge(work);
    } catch (error) {
      return this.recover(work, error);
    }
    if (result === 'later') await this.journal.postpone(work);
    else if (result !== 'replaced') await this.journal.finish(work, result);
  }

  private async converge(work: Work): Promise<Result> {
    const { request, echoes, progress } = work.lineItem;
    const { signal } = work.term;
    const { splits, lineItem } = readRequest(request);
    // Names first: paging through a key's values is slow, and what is read of the splits should be fresh.
    const { directory, segments } = await this.names.lookUp(splitReferences(splits), signal);
    const held = await this.api.read(request.line_item_id, { signal, attempts: 1 });
    if (work.lineItem.open_write) await this.journal.closeWrite(work, held, echoes);
    const plan = planSplits({ splits, held, lineItem, directory, echoes });
    if (plan.errors.length > 0) return failed(plan.errors.join('\n'));
    if (plan.missing.length > 0)
      return this.withoutIds(work, plan, splitReferences(splits).audiences, segments);
    if (plan.write.action !== 'none') {
      // Only after the read, since even a write that ended in an error may have happened.
      if (progress.faults >= MAX_FAULTS) return gaveUp(progress);
      if (!(await this.write(work, plan, held))) return 'replaced';
    }
    const { written } = work.lineItem.progress;
    return written
      ? { status: 'applied', message: WRITTEN[written] }
      : { status: 'unchanged', message: 'the splits already match' };
  }

  private async write(work: Work, { write, after }: SplitsPlan, held: XandrSplit[]): Promise<boolean> {
    const { request, echoes } = work.lineItem;
    if (write.action === 'none' || !(await this.journal.openWrite(work, write.action, held))) return false;
    const reply = await this.api.write(request.line_item_id, write, {
      signal: work.term.signal,
      beforeAttempt: () => work.term.assertHeld(),
      // A retry starts again from the read, so that it never sends what has gone stale.
      attempts: 1,
    });
    await this.journal.closeWrite(work, reply, echoesOf(after, reply, echoes));
    return true;
  }

  /** A segment that is on its way is waited for, however long an outage delays it. */
  private withoutIds(work: Work, plan: SplitsPlan, audiences: string[], segments: SegmentReport[]): Result {
    const reports = audiences.map((key) =>
      segments.find(({ audience }) => audience.toLowerCase() === key.toLowerCase()),
    );
    const unready = reports.filter((report) => report?.segment_id == null);
    const blocked = unready.find((report) => report?.status === 'blocked');
    if (blocked) return failed(`the audience ${quote(blocked.audience)} has no segment: ${blocked.problem}`);
    const isEarly =
      Date.now() - work.lineItem.received_at.getTime() < this.settings.FLIGHTLINE_SPLITS_AUDIENCE_WAIT;
    if (unready.length > 0 && (isEarly || !unready.includes(undefined))) return 'later';
    return failed(
      `the splits name what does not exist: ${plan.missing.join(', ')}. Correct the name, or apply its manifest.`,
    );
  }

  private async recover(work: Work, error: unknown): Promise<void> {
    const { request, progress } = work.lineItem;
    work.term.assertLive();
    if (
      isInternalServerError(error) &&
      (await this.api.isAnswering(request.line_item_id, { signal: work.term.signal, attempts: 1 }))
    ) {
      return progress.faults >= MAX_FAULTS
        ? this.journal.finish(work, gaveUp(progress))
        : this.journal.postpone(work, error.message);
    }
    if (error instanceof InvalidInput || (isXandrError(error) && !error.transient))
      return this.journal.finish(work, failed(error.message));
    this.log.warn({ err: error, line_item_id: request.line_item_id }, 'the splits will be tried again');
    await this.journal.postpone(work);
  }
}
