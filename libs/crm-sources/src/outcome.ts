import type { InvalidInput } from '#identity';
import type { Fields } from './fields.js';

/** What became of a vendor's event. An `event` is in Flightline's JSON form and holds only what the source lists. */
export type Outcome =
  | { event: Fields; usersByField?: Record<string, string[]> }
  | { refused: InvalidInput; event?: Fields }
  | { ignored: IgnoredBecause };

/** Few and fixed, because they label a metric. */
export type IgnoredBecause = 'other_type' | 'other_object' | 'no_listed_field' | 'no_user' | 'tombstone';

export function ignored(because: IgnoredBecause): Outcome[] {
  return [{ ignored: because }];
}
