import type { Finding, Manifest } from '#manifests';
import type { CommandAction } from './topics.js';

export interface FieldChange {
  field: string;
  before: unknown;
  after: unknown;
}

export type StepAction = 'create' | 'update' | 'delete';

/** One write. */
export interface PlannedStep {
  action: StepAction;
  /** The object's kind, or a part of it such as `Profile` or `Splits`. */
  subject: string;
  changes: FieldChange[];
}

export interface PlannedObject {
  /** Such as `LineItem/11/spring-vip`. */
  object: string;
  action: StepAction | 'none' | 'error';
  xandr_id: number | null;
  steps: PlannedStep[];
  notes: string[];
  warnings: string[];
  error: string | null;
}

/** `POST /v1/campaigns/plan`. While a finding is an error, nothing is planned. */
export interface PlanReply {
  findings: Finding[];
  objects: PlannedObject[];
}

export type ObjectOutcome =
  'pending' | 'created' | 'updated' | 'unchanged' | 'deleted' | 'forgotten' | 'failed' | 'superseded';

export interface CommandObject {
  object: string;
  outcome: ObjectOutcome;
  xandr_id: number | null;
  /** Why it failed, or what it waits for. */
  message: string | null;
}

/** `POST /v1/campaigns/commands` and `GET /v1/campaigns/commands/ID`. Times are ISO 8601. */
export interface CommandReply {
  id: string;
  action: CommandAction | null;
  status: 'running' | 'succeeded' | 'failed' | 'rejected';
  requested_by: string;
  issued_at: string;
  /** Why it was rejected. */
  message: string | null;
  objects: CommandObject[];
}

export interface DriftedField {
  field: string;
  manifest: unknown;
  xandr: unknown;
}

export interface ManagedObject {
  object: string;
  status: 'pending' | 'in_sync' | 'drifted' | 'failed';
  xandr_id: number | null;
  message: string | null;
  on_drift: 'report' | 'mend';
  drift: DriftedField[];
  /** Xandr's reasons why a line item is not serving. */
  alerts: string[];
  checked_at: string | null;
  command_id: string | null;
  requested_by: string;
}

/** `GET /v1/campaigns/objects` and `POST /v1/campaigns/drift-checks`. */
export interface ManagedObjectsReply {
  objects: ManagedObject[];
}

/** `GET /v1/campaigns/advertisers/ID/manifests`. */
export interface PullReply {
  manifests: Manifest[];
  warnings: string[];
}
