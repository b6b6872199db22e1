import type { Desired, World } from '../observing/world.js';
import type { Step } from './step.js';

/** A definition for audience-ingest is done with once the version in force is the one that was sent. */
export function definitionSteps(
  { handoff }: Desired,
  world: World,
  versionInForce: number | null | undefined,
  step: Step,
): Step[] {
  if (world.purpose === 'report') return step.changes.length > 0 ? [step] : [];
  return handoff && (versionInForce ?? 0) >= handoff.version ? [] : [step];
}
