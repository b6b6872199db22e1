import type { Split, SplitChange } from '#splits';

/** The most line items in one call of `/v1/splits/plan` or `/v1/splits/pull`. */
export const SPLITS_BATCH_SIZE = 100;

export interface LineItemSplitsPlan {
  action: 'none' | 'patch' | 'put' | 'delete';
  changes: SplitChange[];
  /** What is deleted for good, and each split's share in money. */
  notes: string[];
  /** Faults that Xandr holds already. */
  warnings: string[];
  /** With any of these, applying would fail. */
  errors: string[];
  /** Audiences, keys and values that the splits name and that do not exist yet. */
  missing: string[];
}

/** In the order of the request's `line_items`. */
export interface SplitsPlanReply {
  plans: LineItemSplitsPlan[];
}

export interface SplitsPullReply {
  /** `splits` is null for a line item that has none. */
  line_items: { line_item_id: number; splits: Split[] | null }[];
}
