import { readFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { ApiClient } from '#api-client';

export interface Connection {
  url: string;
  token: string;
}

/** Where `up` leaves its address and token for commands run from any folder. */
export function sharedConnectionFile(): string {
  return join(
    process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state'),
    'flightline',
    'connection.json',
  );
}

async function localConnection(): Promise<Connection | undefined> {
  for (const file of [join('.flightline', 'connection.json'), sharedConnectionFile()]) {
    const text = await readFile(file, 'utf8').catch(() => undefined);
    if (text) return JSON.parse(text) as Connection;
  }
  return undefined;
}

/** A client for the deployment in FLIGHTLINE_URL, or else for a local `up`. */
export async function connect(): Promise<ApiClient> {
  const { FLIGHTLINE_URL, FLIGHTLINE_TOKEN, FLIGHTLINE_ADMIN_TOKEN } = process.env;
  const local = await localConnection();
  const url = FLIGHTLINE_URL || local?.url;
  if (!url) throw new Error('no Flightline to call: start one with `flightline up`, or set FLIGHTLINE_URL');
  if (!/^https?:\/\//.test(url) || !URL.canParse(url))
    throw new Error('FLIGHTLINE_URL must be an http:// or https:// URL');
  // The local stack's token goes to the local stack alone.
  const isLocal = local && new URL(url).origin === new URL(local.url).origin;
  const token = FLIGHTLINE_TOKEN || (isLocal ? local.token : FLIGHTLINE_ADMIN_TOKEN);
  if (!token) throw new Error(`set FLIGHTLINE_TOKEN to a token for ${url}`);
  const { ApiClient } = await import('#api-client');
  return new ApiClient(url, token.trim());
}
