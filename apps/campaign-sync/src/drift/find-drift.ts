import type { DriftedField } from '#contracts';
import { planFor } from '../kinds/kinds.js';
import type { Desired, World } from '../observing/world.js';
import { isFinal } from '../planning/failures.js';

export interface Sighting {
  drift: DriftedField[];
  alerts: string[];
  /** Why the drift cannot be mended. */
  problem?: string;
}

/** Drift is a plan that is not empty, read backwards. Throws if an outage hid the object. */
export function findDrift(desired: Desired, world: World): Sighting {
  try {
    const { exists, steps, alerts = [] } = planFor(desired, world);
    if (!exists)
      return {
        drift: [{ field: 'exists', manifest: true, xandr: false }],
        alerts,
        problem: 'It is gone. Apply its manifest to create it anew, or forget it.',
      };
    const changes = steps
      .filter(({ phase }) => phase !== 'narrow-flights')
      .flatMap((step) => step.changes.map((change) => ({ ...change, step })));
    const drift = changes.map(({ field, before, after, step }) => ({
      field: step.subject === 'Profile' ? `profile.${field}` : field,
      manifest: after,
      xandr: before,
    }));
    return { drift, alerts };
  } catch (error) {
    if (!isFinal(error)) throw error;
    return {
      drift: [{ field: 'can_be_applied', manifest: true, xandr: false }],
      alerts: [],
      problem: error.message,
    };
  }
}
