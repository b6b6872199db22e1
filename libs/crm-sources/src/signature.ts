import { createHash, timingSafeEqual } from 'node:crypto';

export interface WebhookRequest {
  /** The path and query, as they were sent. */
  url: string;
  /** With names in lower case. */
  headers: Record<string, string | undefined>;
  body: Buffer;
  nowMs: number;
}

/** Compares in constant time, whatever the lengths. */
export function isSameSecret(given: string | undefined, expected: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return given !== undefined && timingSafeEqual(digest(given), digest(expected));
}

export function bearsSecret({ headers }: Pick<WebhookRequest, 'headers'>, secret: string): boolean {
  return isSameSecret(/^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1], secret);
}
