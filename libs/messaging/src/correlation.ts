import { AsyncLocalStorage } from 'node:async_hooks';
import { randomUUID } from 'node:crypto';

/** Its name as an HTTP header and as a Kafka header. */
export const CORRELATION_HEADER = 'x-correlation-id';

const current = new AsyncLocalStorage<string>();

export function correlationId(): string | undefined {
  return current.getStore();
}

/** Runs `work` under the given id, or under a new one when that is missing or unfit for a log. */
export function withCorrelation<Result>(given: unknown, work: () => Result): Result {
  const id = typeof given === 'string' && /^[\w.:-]{1,64}$/.test(given) ? given : randomUUID();
  return current.run(id, work);
}
