export type ImportMode = 'add' | 'remove' | 'replace';

export interface ImportCounts {
  /** Users sent as adds: new members, and members with a new value or expiry. */
  added: number;
  removed: number;
  /** Users of the file for whom nothing was sent. */
  unchanged: number;
  /** Rows. */
  rejected: number;
}

export interface ImportReply extends ImportCounts {
  /** The `source_id` of its changes. */
  id: string;
  audience: string;
  mode: ImportMode;
  dry_run: boolean;
  as_of: string;
  first_rejected: { row: number; reason: string }[];
  warnings: string[];
}

export interface ImportRecord extends ImportCounts {
  id: string;
  mode: ImportMode;
  file_name: string | null;
  caller: string;
  as_of: string;
  finished_at: string;
}
