const NETWORK_CODES =
  /^(ECONN(REFUSED|RESET|ABORTED)|EPIPE|ETIMEDOUT|E(HOST|NET)UNREACH|ENOTFOUND|EAI_AGAIN)$/;
// Connection faults, lack of resources, shutdown, deadlock, a read-only standby, a timed-out transaction.
const PASSING_SQL_STATES = /^(08|53|57P|40|25006|25P03|55P03)/;
const DRIVER_MESSAGES =
  /connection terminated|timeout exceeded when trying to connect|not queryable|query runner already released|driver not connected/i;

/** Whether the same statement may succeed later, because Postgres was away and not the statement at fault. */
export function isDatabaseOutage(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const code = String((error as { code?: unknown }).code);
  return NETWORK_CODES.test(code) || PASSING_SQL_STATES.test(code) || DRIVER_MESSAGES.test(error.message);
}
