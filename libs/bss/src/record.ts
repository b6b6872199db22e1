import type { UserId } from '#identity';

export const MAX_SEGMENTS_PER_RECORD = 1800;
/** Xandr refuses a file over 0.5 GB. */
export const MAX_FILE_BYTES = 500_000_000;

/** The values of `expiration` that are not a number of minutes. */
export const EXPIRATION = { maximum: 0, remove: -1, memberDefault: -2 } as const;

/** One operation on a segment, which is named by `id`, or by `code` and `member_id`. */
export interface BssSegment {
  id: number;
  code: string;
  member_id: number;
  /** Minutes from `timestamp`, or one of `EXPIRATION`. */
  expiration: number;
  /** When it takes effect, in seconds since 1970; 0 is at once. */
  timestamp: number;
  value: number;
}

/** Branches of Xandr's schema that its pages do not describe. They pass from file to file unchanged. */
export type OpaqueUid =
  | { type: 'xfa'; device_model_id: number; device_make_id: number; ip: string }
  | { type: 'aes_encrypted'; ciphertext: Buffer; iv: Buffer; key_id: number; set_name: string | null }
  | { type: 'hem'; hex_encoded: string };

export type BssUid = UserId | OpaqueUid;

export interface BssRecord {
  uid: BssUid;
  segments: readonly BssSegment[];
}

export function isOpaqueUid(uid: BssUid): uid is OpaqueUid {
  return uid.type === 'xfa' || uid.type === 'aes_encrypted' || uid.type === 'hem';
}

/** A segment with the schema's defaults for the fields left out. */
export function bssSegment(fields: Partial<BssSegment>): BssSegment {
  return {
    id: fields.id ?? 0,
    code: fields.code ?? '',
    member_id: fields.member_id ?? 0,
    expiration: fields.expiration ?? 0,
    timestamp: fields.timestamp ?? 0,
    value: fields.value ?? 0,
  };
}

/** Records that are already in Avro's encoding. */
export interface EncodedRecords {
  bytes: Buffer;
  records: number;
  operations: number;
  needsTenDomains: boolean;
}
