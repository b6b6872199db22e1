/** `POST /v1/events`. */
export interface EventsReply {
  accepted: number;
  rejected: { index: number; reason: string }[];
  /** How many more were rejected than `rejected` lists. */
  rejected_unlisted?: number;
}

/** `GET /v1/audiences/KEY`. */
export interface AudienceReply {
  key: string;
  name: string | null;
  ttl_minutes: number | null;
  segment_id: number | null;
  where: string | null;
  /** The version of the manifest in force; null for an audience that an event or a file created. */
  version: number | null;
  members: number;
  /** True while a new or changed rule is being applied to the known contacts. */
  evaluating_rule: boolean;
  snapshot_at: string | null;
}

/** `GET /v1/audiences`. */
export interface AudiencesReply {
  audiences: AudienceReply[];
  /** Events that were accepted over HTTP and are not yet applied. */
  events_waiting: number;
  /** Messages that are saved and not yet on Kafka. */
  messages_waiting: number;
  rejects: number;
}

/** `POST /v1/audiences/KEY/rule-preview`, in contacts. */
export interface RulePreviewReply {
  join: number;
  leave: number;
}
