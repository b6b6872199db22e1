import pLimit from 'p-limit';
import type { World } from '../observing/world.js';
import { isBy, type Phase, PHASES, type Step } from '../planning/step.js';
import type { Task } from './task.js';

const WRITES_AT_ONCE = 4;

export interface Walk {
  world: World;
  tasks: Task[];
  /** Carries out one step and brings `world` up to date, or puts the task on hold. */
  take(task: Task, step: Step): Promise<void>;
  afterPhase(): Promise<void>;
  /** What was observed grows stale, and newer commands are waiting. */
  isOutOfTime(): boolean;
}

function holdIfBlocked(task: Task, step: Step, byIdentity: Map<string, Task>): void {
  const blockers = (step.needs ?? []).flatMap(({ identity, through }) => {
    const hold = byIdentity.get(identity)?.hold;
    return hold && isBy(hold.phase, through) ? { identity, failed: hold.failed } : [];
  });
  const failed = blockers.find((blocker) => blocker.failed);
  const awaited = blockers[0]?.identity ?? step.waitingFor;
  if (failed) task.fail(`Held up by ${failed.identity}, which failed.`);
  else if (awaited) task.wait(`Waiting for ${awaited}.`);
}

/** Sending it again would go on for ever, or create the object twice. */
function failIfIgnored(task: Task, taken: Step): void {
  const again =
    taken.effect.type === 'write' && !task.hold && task.plan?.steps.find(({ key }) => key === taken.key);
  if (!again) return;
  const fields = again.changes.map(({ field }) => field).join(', ');
  task.fail(
    `Xandr accepted the write and does not show it (${fields}). Declare what Xandr holds, or leave those fields out.`,
  );
}

async function advance(task: Task, phase: Phase, walk: Walk, byIdentity: Map<string, Task>): Promise<void> {
  const due = (): Step | undefined => (task.next && isBy(task.next.phase, phase) ? task.next : undefined);
  // Other objects' steps may have brought ids since this plan was made.
  if (due()) task.replan(walk.world);
  for (let step = due(); step; step = due()) {
    holdIfBlocked(task, step, byIdentity);
    if (!task.hold && walk.isOutOfTime()) {
      task.progressed = true;
      task.wait('Waiting for its turn.');
    }
    if (!task.hold) await walk.take(task, step);
    if (task.hold) return;
    task.replan(walk.world);
    failIfIgnored(task, step);
  }
}

/** The one place that decides who may write when. */
export async function walkPhases(walk: Walk): Promise<void> {
  const byIdentity = new Map(walk.tasks.map((task) => [task.desired.identity, task]));
  const limit = pLimit(WRITES_AT_ONCE);
  for (const phase of PHASES) {
    // Settled, so that no write is still under way when a fault ends the pass.
    const results = await Promise.allSettled(
      walk.tasks.map((task) => limit(() => advance(task, phase, walk, byIdentity))),
    );
    for (const result of results) if (result.status === 'rejected') throw result.reason;
    await walk.afterPhase();
  }
}
