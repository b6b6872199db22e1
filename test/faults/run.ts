import { appendFileSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { eventually } from '../support/eventually.js';
import type { Scene } from './disasters/disaster.js';
import { allLanes } from './faults/lanes.js';
import { Storm } from './faults/storm.js';
import { Recorder } from './recorder.js';
import { Rig } from './rig/rig.js';
import { chaptersOf, decksOf, rigFor, type Chapter, type RunOptions } from './schedule.js';
import { Judge } from './verdict/judge.js';
import { Crm } from './workload/crm.js';
import { Workload } from './workload/workload.js';

export interface RunReport {
  seed: number;
  /** Empty when the run passed. */
  problems: string[];
  faults_by_name: Record<string, number>;
  /** What was put in, and what Xandr held at the last verdict. */
  counts: Record<string, number>;
}

type Log = (line: string) => void;

async function untilWorking({ workload }: Scene): Promise<void> {
  const isWorking = async (): Promise<boolean> => {
    if ((await workload.liveLineItems()) > 0) return true;
    throw new Error(`No line item went live, even without faults. ${workload.crm.refusals.join('\n')}`);
  };
  await eventually(isWorking, { timeoutMs: 180_000 });
}

async function play(scene: Scene, { route, disaster }: Chapter, goal: number, log: Log): Promise<void> {
  const { rig, storm } = scene;
  await rig.useRoute(route);
  if (disaster) log(`preparing to ${disaster.name}`);
  const recover = await disaster?.strike(scene);
  if (disaster) storm.note(disaster.name);
  await Promise.all([storm.blow(goal), recover?.().then(() => log('recovered'))]);
}

/** Resolves to the problems of the first chapter that has any, since a later one could hide their traces. */
async function endure(scene: Scene, judge: Judge, options: RunOptions, log: Log): Promise<string[]> {
  const { workload, storm } = scene;
  const planned = Math.max(options.faults, storm.kinds);
  let faultsAreOver = false;
  const timer =
    options.seconds &&
    setTimeout(() => (storm.isOutOfTime = true), (options.seconds - process.uptime()) * 1000);
  const input = workload.run({
    eventsDue: () =>
      options.events * (faultsAreOver && !storm.isOutOfTime ? 1 : Math.min(1, (storm.count + 1) / planned)),
    faultsAreOver: () => faultsAreOver,
    waitsForSchedule: () => !options.short && !storm.isOutOfTime,
  });
  async function playAll(): Promise<string[]> {
    await untilWorking(scene);
    const chapters = chaptersOf(options);
    for (const [index, chapter] of chapters.entries()) {
      await play(scene, chapter, (options.faults * (index + 1)) / chapters.length, log);
      if (index === chapters.length - 1 || storm.isOutOfTime) break;
      log(`chapter ${index + 1} is over; waiting for Xandr to match the model`);
      const problems = await workload.whilePaused(() => judge.verdict());
      if (problems.length > 0) return problems;
    }
    faultsAreOver = true;
    clearTimeout(timer);
    await input;
    log('the faults are over; waiting for Xandr to match the model');
    const problems = await judge.verdict();
    return storm.isOutOfTime ? [...problems, 'time ran out before all the faults had struck'] : problems;
  }
  const verdict = playAll();
  return Promise.race([verdict, input.then(() => verdict)]);
}

function countInput({ workload, storm }: Scene): Record<string, number> {
  return {
    faults: storm.count,
    faults_of_processes_and_servers: storm.count - storm.mildCount,
    events: workload.eventCount,
    vendors_payloads: workload.people.count,
    merges: workload.people.merges,
    snapshots: workload.snapshots,
    warehouse_versions: workload.warehouse.versions,
    manifest_revisions: workload.manifests.wanted.revision,
    saved_plans: workload.plans.applied,
    overtaken_plans: workload.plans.overtaken,
  };
}

async function runOn(rig: Rig, options: RunOptions, log: Log, halted: Promise<never>): Promise<RunReport> {
  const workload = new Workload(options.seed, rig, new Crm(rig));
  const storm = new Storm(rig, decksOf(allLanes(workload), options), options.seed, log);
  const scene = { rig, workload, storm };
  const [judge, recorder, ended] = [
    new Judge(rig, workload),
    new Recorder(rig, workload, log),
    new AbortController(),
  ];
  void recorder.watch(ended.signal);
  const problems = await Promise.race([endure(scene, judge, options, log), halted]).catch((error: Error) => [
    `the run was cut short: ${error.stack}`,
    ...judge.seenSoFar,
  ]);
  ended.abort();
  if (problems.length > 0) await recorder.saveAll();
  return {
    seed: options.seed,
    problems,
    faults_by_name: Object.fromEntries([...storm.struck].sort()),
    counts: { ...countInput(scene), ...judge.counts },
  };
}

/** `halted` cuts the run short, with a report. Input may still be flowing afterwards, so the process must exit. */
export async function runFaults(options: RunOptions, print: Log, halted: Promise<never>): Promise<RunReport> {
  const dir = await mkdtemp(join(tmpdir(), 'flightline-faults-'));
  const log = (line: string): void => {
    print(line);
    appendFileSync(join(dir, 'progress.log'), `${new Date().toISOString()} ${line}\n`);
  };
  log(`starting Kafka, Postgres, the sandbox and two replicas of each service in ${dir}`);
  const cleanUp = new AsyncDisposableStack();
  const report = await Rig.start(dir, rigFor(options), cleanUp)
    .then((rig) => runOn(rig, options, log, halted))
    .finally(() => cleanUp.disposeAsync().catch((error: Error) => log(`stopping failed: ${error.stack}`)));
  if (report.problems.length > 0) log(`logs, input and the servers' data are in ${dir}`);
  else await rm(dir, { recursive: true, force: true });
  return report;
}
