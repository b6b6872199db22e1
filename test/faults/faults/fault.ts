import { setTimeout as sleep } from 'node:timers/promises';
import type { FaultRequest } from '#apps/xandr-sandbox';
import type { Random } from '../random.js';
import type { Rig, Route } from '../rig/rig.js';

/** How long a fault waits for its moment before it gives way to the next one. */
export const TRAP_MS = 20_000;

/** A held call must be met before its client gives up. */
const POLL_MS = { holding: 50, hits: 250 };

const HOLDING = ['hang', 'hold_reply', 'stall_upload'];

export interface Fault {
  name: string;
  /** Its moment comes only while files take this route. */
  route?: Route;
  /** How often it is dealt beside the others of its lane, if not as often. */
  weight?: number;
  /** Injects it and repairs what it broke. False if its moment never came, in which case it does not count. */
  strike(rig: Rig, random: Random): Promise<boolean>;
}

export function onRoute(route: Route, ...faults: Fault[]): Fault[] {
  return faults.map((fault) => ({ ...fault, route }));
}

/** Arms a fault in the sandbox, runs `meanwhile` as soon as a call has met it, and lifts it. */
export async function whenHit(
  rig: Rig,
  request: FaultRequest,
  meanwhile?: () => Promise<unknown>,
): Promise<boolean> {
  const { sandbox } = rig.stack;
  const { id } = await sandbox.fail(request);
  // A fault that holds a call has its moment only once Xandr has done its part.
  const sign = HOLDING.includes(request.kind) ? 'holding' : 'hits';
  try {
    for (const deadline = Date.now() + TRAP_MS; Date.now() < deadline; await sleep(POLL_MS[sign])) {
      if (!(await sandbox.faults()).some((fault) => fault.id === id && fault[sign] > 0)) continue;
      await meanwhile?.();
      return true;
    }
    return false;
  } finally {
    await sandbox.clearFault(id);
  }
}
