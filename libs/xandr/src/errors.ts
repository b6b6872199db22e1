/**
 * | Kind          | Did a write happen? | What to do                                       |
 * | ------------- | ------------------- | ------------------------------------------------ |
 * | `refused`     | no                  | Show the reason: the same call will fail again   |
 * | `not_found`   | no                  | The same; for a look-up it is an ordinary answer |
 * | `throttled`   | no                  | Try later, after `retryAfterMs` if it is set     |
 * | `quota`       | no                  | An upload quota is spent: pause uploads          |
 * | `unavailable` | no                  | Try later: an outage, no session, or a shutdown  |
 * | `uncertain`   | **perhaps**         | Look at what Xandr holds before writing again    |
 */
export type XandrErrorKind = 'refused' | 'not_found' | 'throttled' | 'quota' | 'unavailable' | 'uncertain';

export interface XandrErrorDetails {
  httpStatus?: number;
  /** Xandr's `error_id`, such as `SYNTAX`. */
  errorId?: string;
  /** Xandr's `error_code`, such as `FILESIZE_LIMIT_EXCEEDED`. */
  errorCode?: string;
  retryAfterMs?: number;
}

export class XandrError extends Error {
  override readonly name = 'XandrError';
  readonly httpStatus?: number;
  readonly errorId?: string;
  readonly errorCode?: string;
  readonly retryAfterMs?: number;

  constructor(
    readonly kind: XandrErrorKind,
    message: string,
    details: XandrErrorDetails = {},
  ) {
    super(message);
    this.httpStatus = details.httpStatus;
    this.errorId = details.errorId;
    this.errorCode = details.errorCode;
    this.retryAfterMs = details.retryAfterMs;
  }

  /** Whether time alone can cure it. */
  get transient(): boolean {
    return this.kind !== 'refused' && this.kind !== 'not_found';
  }

  get mayHaveHappened(): boolean {
    return this.kind === 'uncertain';
  }
}

export function isXandrError(error: unknown, ...kinds: XandrErrorKind[]): error is XandrError {
  return error instanceof XandrError && (kinds.length === 0 || kinds.includes(error.kind));
}

/** For a look-up: `await client.get(…).catch(undefinedIfNotFound)`. */
export function undefinedIfNotFound(error: unknown): undefined {
  if (isXandrError(error, 'not_found')) return undefined;
  throw error;
}
