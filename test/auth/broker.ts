import { createHmac } from 'node:crypto';
import { type Lease, LEASE_PATH } from '#contracts';
import { type ApiReply, callApi, type Stack } from '../support/index.js';

export function leaseTokenOf(stack: Stack): string {
  return createHmac('sha256', stack.token).update('flightline lease').digest('base64url');
}

/** Asks for Xandr's token as a service does. Successive values of `turn` go to successive replicas. */
export function lease(stack: Stack, dead?: string, turn = 0): Promise<ApiReply<Lease>> {
  const brokers = stack.processes('auth-broker');
  const { url } = brokers[turn % brokers.length]!;
  return callApi('POST', url + LEASE_PATH, { dead_token: dead }, { token: leaseTokenOf(stack) });
}

/** The paths of the logins that the sandbox has seen, whether or not they succeeded. */
export async function loginsSeen(stack: Stack): Promise<string[]> {
  const paths = (await stack.sandbox.calls()).map(({ path }) => path);
  return paths.filter((path) => path === '/auth' || path === '/v2/auth/jwt');
}

/** Lets time pass for the broker's login limit and pauses. The sandbox's own limit is a setting. */
export async function ageLogins(stack: Stack, interval: string): Promise<void> {
  await stack.sql('UPDATE auth_broker.logins SET at = at - $1::interval', [interval]);
}

/** Every row that the broker keeps, as text. */
export async function dumpBroker(stack: Stack): Promise<string> {
  return JSON.stringify(await stack.sql("SELECT schema_to_xml('auth_broker', true, false, '')::text"));
}
