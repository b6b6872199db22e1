import type { Manifest } from '#manifests';
import type { Desired, Lookup, World } from '../observing/world.js';
import type { ObjectPlan } from '../planning/step.js';

/** What a kind of manifest supplies. All three are pure: the loop does the reading and the writing. */
export interface Kind<M extends Manifest = Manifest> {
  /** What a plan needs. Asked again once those are read, for look-ups that depend on others. */
  lookups(desired: Desired<M>, world: World): Lookup<unknown>[];
  /** The steps that remain, in order. Asked again after each write. Throws `PlanError`. */
  plan(desired: Desired<M>, world: World): ObjectPlan;
  planDeletion(desired: Desired<M>, world: World): ObjectPlan;
}
