import { defineTopic } from '../topic.js';

export type ChangeReason =
  'event' | 'import' | 'contact' | 'rule' | 'opt_out' | 'opt_in' | 'erase' | 'expired' | 'refresh' | 'resync';

/** Times are milliseconds since 1970. */
export interface MembershipChange {
  id: string;
  user_key: string;
  audience: string;
  action: 'add' | 'remove';
  version: number;
  value: number;
  starts_at: number | null;
  expires_at: number | null;
  reason: ChangeReason;
  source_id: string | null;
  occurred_at: number;
  changed_at: number;
}

export const membershipChanges = defineTopic<MembershipChange>({
  name: 'membership.changes',
  role: 'output',
  schema: new URL('./membership-change.avsc', import.meta.url),
  key: (change) => change.user_key,
  retention: { days: 7 },
});

/** An `Audience` manifest, whole: a field that is null is cleared. */
export interface AudienceDefinition {
  id: string;
  key: string;
  version: number;
  name: string | null;
  ttl_minutes: number | null;
  segment_id: number | null;
  where: string | null;
}

export const audienceDefinitions = defineTopic<AudienceDefinition>({
  name: 'audience.definitions',
  role: 'internal',
  schema: new URL('./audience-definition.avsc', import.meta.url),
  key: (definition) => definition.key.toLowerCase(),
  retention: 'latest',
});

export interface SourceDefinition {
  id: string;
  name: string;
  version: number;
  /** The `Source` manifest as JSON, or null when it was deleted. */
  manifest: string | null;
}

export const sourceDefinitions = defineTopic<SourceDefinition>({
  name: 'source.definitions',
  role: 'internal',
  schema: new URL('./source-definition.avsc', import.meta.url),
  key: (definition) => definition.name,
  retention: 'latest',
});

/** The audience's segment was there before Flightline, so it may hold users whom Flightline never added. */
export interface SegmentAdoption {
  id: string;
  audience: string;
}

export const segmentAdoptions = defineTopic<SegmentAdoption>({
  name: 'segment.adoptions',
  role: 'internal',
  schema: new URL('./segment-adoption.avsc', import.meta.url),
  key: (adoption) => adoption.audience.toLowerCase(),
  retention: 'latest',
});
