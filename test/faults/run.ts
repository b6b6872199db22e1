import { eventually } from '../support/eventually.js';
import { ROUTES } from '../support/stack.js';
import { Storm } from './faults/storm.js';
import { RULE_AUDIENCE } from './model/campaign-model.js';
import { Rig } from './rig/rig.js';
import { misconduct } from './verdict/conduct.js';
import { settle } from './verdict/settle.js';
import { Crm } from './workload/crm.js';
import { Workload } from './workload/workload.js';

export interface RunOptions {
  seed: number;
  faults: number;
  events: number;
}

export interface RunReport {
  seed: number;
  /** Empty when the run passed. */
  problems: string[];
  faults: number;
  faults_by_name: Record<string, number>;
  events: number;
  snapshots: number;
  manifest_revisions: number;
  audiences: number;
  memberships: number;
  line_items: number;
  upload_jobs: number;
}

type Log = (line: string) => void;

async function endure(rig: Rig, crm: Crm, options: RunOptions, log: Log): Promise<RunReport> {
  const { stack } = rig;
  const workload = new Workload(options.seed, crm);
  const storm = new Storm(options.seed, options.faults, log);
  const liveLineItems = async (): Promise<number> =>
    (await stack.sandbox.objects('line-item')).filter(({ state }) => state === 'active').length;
  const isWorking = async (): Promise<boolean> => {
    if ((await liveLineItems()) > 0) return true;
    throw new Error(`No line item went live, even without faults. ${crm.refusals.join('\n')}`);
  };
  await Promise.all([
    eventually(isWorking, { timeoutMs: 180_000 }).then(() => storm.blow(rig)),
    workload.run({
      eventsDue: () => options.events * Math.min(1, (storm.count + 1) / storm.planned),
      faultsAreOver: () => storm.count === storm.planned,
      liveLineItems,
    }),
  ]);

  log('the faults are over; waiting for Xandr to match the model');
  for (const service of Object.keys(ROUTES)) await rig.requireAlive(service);
  const campaign = workload.manifests.wanted;
  const holdings = workload.audiences.holdings({ audience: RULE_AUDIENCE, minSpend: campaign.minSpend });
  const differences = await settle(stack, holdings, campaign);
  return {
    seed: options.seed,
    problems: [...rig.problems, ...crm.refusals, ...(await misconduct(stack)), ...differences],
    faults: storm.count,
    faults_by_name: Object.fromEntries([...storm.struck].sort()),
    events: workload.events.count,
    snapshots: workload.snapshots,
    manifest_revisions: campaign.revision,
    audiences: holdings.size,
    memberships: holdings.values().reduce((sum, members) => sum + members.size, 0),
    line_items: campaign.lineItems.size,
    upload_jobs: (await stack.sandbox.jobs()).length,
  };
}

export async function runFaults(options: RunOptions, log: Log): Promise<RunReport> {
  const cleanUp = new AsyncDisposableStack();
  try {
    log('starting Kafka, Postgres, the sandbox and two replicas of each service');
    const rig = await Rig.start(cleanUp);
    const crm = cleanUp.adopt(new Crm(rig.stack), (client) => client.close());
    let report: RunReport | undefined;
    try {
      return (report = await endure(rig, crm, options, log));
    } finally {
      if (report?.problems.length !== 0) log(`logs are in ${await rig.saveLogs()}`);
    }
  } finally {
    await cleanUp.disposeAsync();
  }
}
