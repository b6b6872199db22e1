import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import type { SessionStatus } from '#contracts';
import { Background, InjectSettings, Metrics, Problem } from '#service';
import type { TokenSource } from '#xandr';
import type { BrokerSettings } from '../settings.js';
import { type Credential, Credentials } from './credentials.js';
import { LoginHistory } from './login-history.js';
import { holdOf, loginsInWindow } from './login-policy.js';
import { Logins, problemOfHold } from './logins.js';
import { SessionStore } from './session-store.js';

const CHECK_INTERVAL_MS = 60_000;

/** Hands out the deployment's one Xandr token, and logs in when there is none. */
@Injectable()
export class Sessions implements TokenSource, OnApplicationBootstrap {
  constructor(
    @InjectSettings() private readonly settings: BrokerSettings,
    private readonly credentials: Credentials,
    private readonly history: LoginHistory,
    private readonly store: SessionStore,
    private readonly logins: Logins,
    private readonly background: Background,
    private readonly metrics: Metrics,
  ) {}

  onApplicationBootstrap(): void {
    // Logs in ahead of need, so that wrong credentials show at the start and not with the first upload.
    this.background.repeat('session', CHECK_INTERVAL_MS, () =>
      this.token().then(
        () => false,
        (error) => {
          if (!(error instanceof Problem)) throw error;
        },
      ),
    );
    this.metrics.gauge(
      { name: 'flightline_xandr_session_active', help: '1 while there is a session with Xandr, else 0.' },
      async () => ((await this.store.read()) ? 1 : 0),
    );
  }

  async token(dead?: string): Promise<string> {
    if (dead) await this.store.discard(dead);
    return (await this.store.read())?.token ?? this.logins.exclusively(() => this.logInIfNeeded());
  }

  /** At an operator's word, which lifts the pause after a failure but not Xandr's limit. */
  async logInNow(actor: string, credential?: Credential): Promise<void> {
    await this.logins.exclusively(async () =>
      this.logins.logIn(credential ?? (await this.credentials.current()), actor),
    );
  }

  async status(): Promise<SessionStatus> {
    const [history, credential] = await Promise.all([this.history.newestFirst(), this.credentials.current()]);
    const session = await this.store.read();
    const hold = session ? undefined : holdOf(history, this.credentials.digestOf(credential));
    const keyName = session ? session.keyName : (credential.keyName ?? null);
    return {
      state: session ? 'active' : (hold?.state ?? 'none'),
      detail: hold?.detail ?? null,
      username: this.settings.XANDR_USERNAME,
      method: keyName === null ? 'password' : 'key',
      key_name: keyName,
      logged_in_at: session?.loggedInAt.toISOString() ?? null,
      next_login_at: hold ? new Date(Date.now() + hold.waitMs).toISOString() : null,
      logins_in_window: loginsInWindow(history).length,
    };
  }

  private async logInIfNeeded(): Promise<string> {
    const opened = await this.store.read();
    if (opened) return opened.token;
    const credential = await this.credentials.current();
    const hold = holdOf(await this.history.newestFirst(), this.credentials.digestOf(credential));
    if (hold && hold.waitMs > 0) throw problemOfHold(hold);
    return this.logins.logIn(credential);
  }
}
