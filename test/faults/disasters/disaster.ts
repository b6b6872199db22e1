import type { Storm } from '../faults/storm.js';
import type { Rig } from '../rig/rig.js';
import type { Workload } from '../workload/workload.js';

/** A repair begins only when the input that piled up has been read, and a chapter's faults slow both down. */
export const PATIENCE = { timeoutMs: 1_800_000, intervalMs: 500 };
/** How long input flows between the last moment at which all of it was safe and the loss of a store. */
export const EXPOSED_MS = 3000;

export interface Scene {
  rig: Rig;
  workload: Workload;
  storm: Storm;
}

/** A fault that needs an operator. It strikes between other faults, and the operator's part runs among them. */
export interface Disaster {
  name: string;
  strike(scene: Scene): Promise<(() => Promise<void>) | void>;
}
