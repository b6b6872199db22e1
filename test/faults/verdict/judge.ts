import type { SourceRun } from '#contracts';
import { eventually } from '../../support/eventually.js';
import { ROUTES } from '../../support/stack.js';
import type { Rig } from '../rig/rig.js';
import { LAPSE_MS } from '../workload/event-generator.js';
import type { Workload } from '../workload/workload.js';
import { misconduct } from './conduct.js';
import { falseAlarms } from './incidents.js';
import { read } from './read.js';
import { settle } from './settle.js';

export class Judge {
  /** What Xandr held at the last verdict, and what it took to get there. */
  counts: Record<string, number> = {};
  private retriedFiles = 0;
  private readonly pulls = new Map<string, SourceRun>();

  constructor(
    private readonly rig: Rig,
    private readonly workload: Workload,
  ) {}

  get seenSoFar(): string[] {
    return [...this.rig.problems, ...this.workload.crm.refusals];
  }

  /** Resolves to the problems. Faults and input must have stopped. */
  async verdict(): Promise<string[]> {
    const { rig, workload } = this;
    const startedAt = Date.now();
    for (const service of Object.keys(ROUTES)) await rig.requireAlive(service);
    const campaign = workload.manifests.wanted;
    const holdings = workload.audiences.holdings({ minSpend: campaign.minSpend, now: startedAt + LAPSE_MS });
    const { differences, retriedFiles } = await settle(rig, holdings, campaign);
    const pulls = await this.readPulls();
    const taken = pulls.filter(({ state }) => state === 'succeeded');
    this.counts = {
      pulls: taken.length,
      scheduled_pulls: taken.filter(({ trigger }) => trigger === 'schedule').length,
      audiences: holdings.size,
      memberships: holdings.values().reduce((sum, members) => sum + members.size, 0),
      line_items: campaign.lineItems.size,
      upload_jobs: (await rig.stack.sandbox.jobs()).length,
      retried_files: (this.retriedFiles += retriedFiles),
      seconds_to_settle: Math.round((Date.now() - startedAt) / 1000),
    };
    return [
      ...this.seenSoFar,
      ...(await misconduct(rig)),
      ...(await falseAlarms(rig.stack)),
      ...pulls
        .filter(({ state }) => state === 'refused')
        .map((run) => `a pull was refused: ${JSON.stringify(run)}`),
      ...differences,
    ];
  }

  /** Flightline keeps only a source's latest runs. */
  private async readPulls(): Promise<SourceRun[]> {
    for (const { name } of this.workload.warehouse.sources) {
      const path = `/v1/sources/${name}/runs?limit=200`;
      const { runs } = await eventually(() => read<{ runs: SourceRun[] }>(this.rig.stack, path));
      for (const run of runs) this.pulls.set(run.id, run);
    }
    return [...this.pulls.values()];
  }
}
