import { Injectable } from '@nestjs/common';
import pLimit from 'p-limit';
import { Database, type Transaction } from '#database';
import { InjectSettings, Metrics, Problem } from '#service';
import { isXandrError, type XandrError, XandrGateway } from '#xandr';
import { Audit } from '../audit/audit.js';
import type { BrokerSettings } from '../settings.js';
import { type Credential, Credentials } from './credentials.js';
import { LoginHistory } from './login-history.js';
import { type Hold, limitHold, type LoginOutcome } from './login-policy.js';
import { requestToken } from './request-token.js';
import { SessionStore } from './session-store.js';

export function problemOfHold({ state, detail, waitMs }: Hold): Problem {
  return new Problem(503, state, `${detail}; the next login may go in ${Math.ceil(waitMs / 1000)} s`);
}

function outcomeOf(error: XandrError): LoginOutcome {
  if (!error.transient || error.errorId?.startsWith('NOAUTH')) return 'refused';
  return error.mayHaveHappened ? 'unknown' : 'not_counted';
}

function refusalOf(username: string, credential: Credential, error: XandrError): string {
  const [what, cure] =
    credential.method === 'key'
      ? [
          `the key ${credential.keyName}`,
          'check that it is registered and active, and that the clock is right',
        ]
      : ['the password', 'check XANDR_USERNAME and the password, which may have expired'];
  return `Xandr refused ${what} of ${username} (${error.message}); ${cure}`;
}

/** Logs in to Xandr: one login at a time in the whole deployment, within Xandr's limit, each on record. */
@Injectable()
export class Logins {
  /** Only the first in line takes a connection to wait for the lock. */
  private readonly line = pLimit(1);
  private readonly counter: ReturnType<Metrics['counter']>;

  constructor(
    @InjectSettings() private readonly settings: BrokerSettings,
    private readonly database: Database,
    private readonly gateway: XandrGateway,
    private readonly credentials: Credentials,
    private readonly history: LoginHistory,
    private readonly store: SessionStore,
    private readonly audit: Audit,
    metrics: Metrics,
  ) {
    this.counter = metrics.counter({
      name: 'flightline_xandr_logins_total',
      help: 'Logins to Xandr.',
      labels: ['outcome'],
    });
    for (const outcome of ['ok', 'refused', 'unknown', 'not_counted']) this.counter.inc({ outcome }, 0);
  }

  exclusively<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.line(() =>
      this.database.transaction(async (transaction) => {
        await transaction.lock('login');
        return work();
      }),
    );
  }

  /** Call it inside `exclusively`. The new token becomes the session, as Xandr may have ended the old one. */
  async logIn(credential: Credential, actor?: string): Promise<string> {
    const limit = limitHold(await this.history.newestFirst());
    if (limit) throw problemOfHold(limit);
    const id = await this.history.begin(this.credentials.digestOf(credential));
    const facts = { actor, method: credential.method, key_name: credential.keyName };
    const end = async (transaction: Transaction, outcome: LoginOutcome, detail?: string): Promise<void> => {
      this.counter.inc({ outcome });
      await this.history.end(transaction, id, outcome, detail ?? null);
      await this.audit.record(transaction, { type: detail ? 'login_failed' : 'login', ...facts, detail });
    };

    const username = this.settings.XANDR_USERNAME;
    const token = await requestToken(this.gateway.anonymous, username, credential).catch(async (error) => {
      if (!isXandrError(error)) throw error;
      const outcome = outcomeOf(error);
      const detail = outcome === 'refused' ? refusalOf(username, credential, error) : error.message;
      await this.database.transaction((transaction) => end(transaction, outcome, detail));
      throw new Problem(503, outcome === 'refused' ? 'credentials_refused' : 'xandr_unavailable', detail);
    });
    await this.database.transaction(async (transaction) => {
      await this.store.save(transaction, token, credential.keyName);
      await end(transaction, 'ok');
    });
    return token;
  }
}
