import { defineTopic } from '../topic.js';

/** Asks for one line item's splits. */
export interface SplitsDesired {
  id: string;
  /** Only a version above every earlier one of this line item is acted on. */
  version: number;
  advertiser_id: number;
  line_item_id: number;
  line_item_code: string | null;
  requested_by: string;
  /** The manifest's `splits` as JSON. `[]` deletes them. */
  splits: string;
  /** `lineItemFacts` of the line item as JSON. */
  line_item: string;
}

export const splitsDesired = defineTopic<SplitsDesired>({
  name: 'splits.desired',
  role: 'internal',
  schema: new URL('./splits-desired.avsc', import.meta.url),
  key: (desired) => String(desired.line_item_id),
  retention: { days: 7 },
});

/** How a `SplitsDesired` ended. It has that message's `id` and `version`. */
export interface SplitsOutcome {
  id: string;
  version: number;
  line_item_id: number;
  status: 'applied' | 'unchanged' | 'failed' | 'superseded';
  message: string;
}

export const splitsOutcomes = defineTopic<SplitsOutcome>({
  name: 'splits.outcomes',
  role: 'internal',
  schema: new URL('./splits-outcome.avsc', import.meta.url),
  key: (outcome) => String(outcome.line_item_id),
  retention: { days: 7 },
});

/** One write that changed a line item's splits. `before` and `after` are JSON, here and in `changes`. */
export interface SplitsChange {
  id: string;
  advertiser_id: number;
  line_item_id: number;
  line_item_code: string | null;
  action: 'put' | 'patch' | 'delete';
  request_id: string;
  requested_by: string;
  before: string;
  after: string;
  changes: { field: string; before: string; after: string }[];
  /** Milliseconds since 1970. */
  changed_at: number;
}

export const splitsChanges = defineTopic<SplitsChange>({
  name: 'splits.changes',
  role: 'output',
  schema: new URL('./splits-change.avsc', import.meta.url),
  key: (change) => String(change.line_item_id),
  retention: { days: 30 },
});
