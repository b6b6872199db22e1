import { setTimeout as sleep } from 'node:timers/promises';
import { attempt, type Attempt, stopped } from './attempt.js';
import { XandrError } from './errors.js';
import type { CallOptions, XandrClientOptions } from './options.js';

/** A longer wait is left to the caller, which may have other work or lose its lease meanwhile. */
const MAX_WAIT_MS = 60_000;

/** Until when Xandr asked for quiet, by endpoint. One call's 429 holds back the others. */
export type Pauses = Map<string, number>;

async function withToken(client: XandrClientOptions, call: Attempt, dead?: string): Promise<Attempt> {
  if (!client.tokens) return call;
  const token = await client.tokens.token(dead).catch((error: Error) => {
    throw error instanceof XandrError ? error : new XandrError('unavailable', error.message);
  });
  return { ...call, token, headers: { ...call.headers, authorization: token } };
}

async function waitOut(call: Attempt, pauses: Pauses, backoffMs: number): Promise<void> {
  const pausedMs = (pauses.get(call.endpoint) ?? 0) - Date.now();
  if (pausedMs > MAX_WAIT_MS) {
    const message = `${call.method} ${call.target}: Xandr asked to wait ${Math.ceil(pausedMs / 1000)} s more`;
    throw new XandrError('throttled', message, { retryAfterMs: pausedMs });
  }
  const waitMs = Math.max(pausedMs, backoffMs);
  if (waitMs > 0) await sleep(waitMs, undefined, { signal: call.signal }).catch(() => undefined);
  if (call.signal.aborted) throw stopped(call);
}

function backoff(client: XandrClientOptions, failures: number): number {
  return Math.min((client.backoffMs ?? 500) * 2 ** (failures - 1), 15_000) * (0.5 + Math.random() / 2);
}

/** Repeats a call while that is safe: after a failure that changed nothing, or when twice equals once. */
export async function callWithRetries(
  client: XandrClientOptions,
  pauses: Pauses,
  call: Attempt,
  { repeatable = false, attempts = client.attempts ?? 5 }: CallOptions,
): Promise<unknown> {
  let dead: string | undefined;
  let lostReply: XandrError | undefined;
  let waitMs = 0;
  try {
    for (let failures = 0; ;) {
      await waitOut(call, pauses, waitMs);
      // The token comes before the slot, since a login needs a slot of its own.
      const authorized = await withToken(client, call, dead);
      const result = await attempt(client, authorized);
      if (!(result instanceof XandrError)) return result;

      if (result.errorId?.startsWith('NOAUTH')) {
        // One new token a call: if Xandr refuses that too, more logins would only spend the limit.
        if (dead !== undefined || authorized.token === undefined) throw result;
        [dead, waitMs] = [authorized.token, 0];
        continue;
      }
      if (result.retryAfterMs) {
        const until = Math.max(pauses.get(call.endpoint) ?? 0, Date.now() + result.retryAfterMs);
        pauses.set(call.endpoint, until);
      }
      if (result.mayHaveHappened) lostReply = result;
      const safe = result.transient && result.kind !== 'quota' && (repeatable || !result.mayHaveHappened);
      if (!safe || ++failures >= attempts || (result.retryAfterMs ?? 0) > MAX_WAIT_MS) throw result;
      waitMs = backoff(client, failures);
    }
  } catch (error) {
    // A later failure that changed nothing must not hide that an earlier attempt may have.
    throw lostReply && error instanceof XandrError && error.transient ? lostReply : error;
  }
}
