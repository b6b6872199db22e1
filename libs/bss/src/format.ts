import { needsTenDomains, type DomainCount } from './avro/schema.js';
import type { LegacyFormat } from './legacy/legacy-format.js';
import { legacySegmentRefusal, legacyUidRefusal } from './legacy/legacy-refusal.js';
import type { BssSegment, BssUid } from './record.js';

export interface AvroFormat {
  kind: 'avro';
  /** 7 unless set. */
  domains?: DomainCount;
}

export type BssFormat = AvroFormat | LegacyFormat;

/** Why the format cannot carry this user, or these segments; undefined when it can. */
export function whyNotCarried(
  format: BssFormat,
  uid: BssUid,
  segments: readonly BssSegment[] = [],
): string | undefined {
  if (format.kind === 'avro') {
    if (format.domains === 10 || !needsTenDomains(uid)) return undefined;
    return `an ID of type ${uid.type} needs the Avro schema with ten device domains`;
  }
  let refusal = legacyUidRefusal(format, uid);
  for (const segment of segments) refusal ??= legacySegmentRefusal(format, segment);
  return refusal;
}
