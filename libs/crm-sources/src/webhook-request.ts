import { timingSafeEqual } from 'node:crypto';

export interface WebhookRequest {
  /** The path and query, as they were sent. */
  url: string;
  /** With names in lower case. */
  headers: Record<string, string | undefined>;
  body: Buffer;
  nowMs: number;
}

export function isDigest(header: string | undefined, encoding: 'hex' | 'base64', expected: Buffer): boolean {
  const given = Buffer.from(header ?? '', encoding);
  return given.length === expected.length && timingSafeEqual(given, expected);
}
