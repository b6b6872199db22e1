import { randomUUID } from 'node:crypto';
import { ok, Refusal } from '../api/envelope.js';
import type { Call, Reply } from '../api/route.js';
import type { Seat } from '../state/seat.js';
import type { Table } from '../state/store.js';

export const USER_ID = 1234;
const MAX_LOGINS = 10;
const MAX_TOKEN_AGE_MS = 24 * 3_600_000;

interface Session {
  token: string;
  createdAt: number;
  usedAt: number;
  /** The public key that signed the login, if one did. */
  keyName?: string;
}

export function notLoggedIn(message: string): Refusal {
  return new Refusal('NOAUTH', message, { status: 401 });
}

export class Sessions {
  private readonly sessions: Table<Session>;
  private logins: number[] = [];

  constructor(private readonly seat: Seat) {
    this.sessions = seat.store.table('sessions');
  }

  /** Call it only for good credentials: the limit counts successful logins. */
  open(keyName?: string): Reply {
    const now = Date.now();
    this.logins = this.logins.filter((time) => time > now - this.seat.settings.loginWindowMs);
    if (this.logins.length >= MAX_LOGINS) {
      this.seat.breach('login-rate', `over ${MAX_LOGINS} logins in ${this.seat.settings.loginWindowMs} ms`);
      throw new Refusal('SYSTEM', 'You have exceeded your authentication limit', { code: 'RATE_EXCEEDED' });
    }
    this.logins.push(now);
    const token = `${keyName ? 'authn' : 'hbapi'}:${USER_ID}:${randomUUID()}:sandbox`;
    this.sessions.set(token, { token, createdAt: now, usedAt: now, keyName });
    return { ...ok({ token }), headers: { 'set-cookie': `HBAPI_SESSID=${token}; Path=/; HttpOnly` } };
  }

  require({ request: { headers } }: Call): void {
    const token = headers.authorization ?? /HBAPI_SESSID=([^;]+)/.exec(headers.cookie ?? '')?.[1];
    const session = this.sessions.get(token ?? '');
    const now = Date.now();
    if (
      !session ||
      now - session.usedAt > this.seat.settings.tokenIdleMs ||
      now - session.createdAt > MAX_TOKEN_AGE_MS
    ) {
      throw notLoggedIn('Authentication failed - not logged in');
    }
    // Not worth a journal line a call: after a restart the token merely looks older.
    session.usedAt = now;
  }

  expireOpenedBy(keyName: string): void {
    for (const session of this.sessions.all())
      if (session.keyName === keyName) this.sessions.delete(session.token);
  }

  expireAll(): void {
    for (const { token } of this.sessions.all()) this.sessions.delete(token);
  }
}
