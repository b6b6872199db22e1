import { Injectable } from '@nestjs/common';
import { Database, type Sql } from '#database';
import { InjectSettings } from '#service';
import { Vault } from '../secrets/vault.js';
import type { BrokerSettings } from '../settings.js';
import { SessionRecord } from './entities.js';

export interface XandrSession {
  token: string;
  keyName: string | null;
  loggedInAt: Date;
}

/** The one session, encrypted in Postgres. */
@Injectable()
export class SessionStore {
  private readonly seat: string;

  constructor(
    @InjectSettings() settings: BrokerSettings,
    private readonly database: Database,
    private readonly vault: Vault,
  ) {
    this.seat = vault.digest(new URL(settings.XANDR_API_URL).origin, settings.XANDR_USERNAME);
  }

  async read(): Promise<XandrSession | undefined> {
    const record = await this.database.manager.findOneBy(SessionRecord, { seat: this.seat });
    const token = record && (await this.vault.open(record.sealed_token));
    return token ? { token, keyName: record.key_name, loggedInAt: record.logged_in_at } : undefined;
  }

  async save(sql: Sql, token: string, keyName: string | undefined): Promise<void> {
    // Xandr ends a session after a day, so older rows are those of earlier settings.
    await sql.execute("DELETE FROM sessions WHERE seat = $1 OR logged_in_at < now() - interval '1 day'", [
      this.seat,
    ]);
    await sql.manager.insert(SessionRecord, {
      seat: this.seat,
      sealed_token: await this.vault.seal(token),
      token_digest: this.vault.digest(token),
      key_name: keyName ?? null,
      logged_in_at: () => 'now()',
    });
  }

  /** Does nothing once a newer token has taken this one's place. */
  async discard(token: string): Promise<void> {
    await this.database.manager.delete(SessionRecord, { token_digest: this.vault.digest(token) });
  }
}
