import { createPublicKey } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { LEASE_MS, type Rotation } from '#contracts';
import { Database } from '#database';
import { Problem } from '#service';
import { Audit } from '../audit/audit.js';
import { Credentials, type KeyCredential } from '../session/credentials.js';
import { Logins } from '../session/logins.js';
import { Keys } from './keys.js';

/** For calls that set out with the old token just before their lease ended. */
const MARGIN_MS = 2000;

/** Registers, proves, switches, and only then retires. A rotation that was cut short can be run again. */
@Injectable()
export class KeyRotation {
  constructor(
    private readonly database: Database,
    private readonly keys: Keys,
    private readonly credentials: Credentials,
    private readonly logins: Logins,
    private readonly audit: Audit,
  ) {}

  rotate(next: KeyCredential, actor: string): Promise<Rotation> {
    return this.database.transaction(async (lock) => {
      // Two at once could each retire the other's key.
      if (!(await lock.tryLock('rotation')))
        throw new Problem(409, 'rotation_under_way', 'another rotation is under way; wait for its end');
      await lock.execute("SET LOCAL idle_in_transaction_session_timeout = '10min'");
      const key = await this.keys.register(next.keyName, createPublicKey(next.privateKey), actor);
      const old = await this.logins.exclusively(() => this.switchTo(next, actor));
      if (old) await this.retire(old, actor);
      return { key: { ...key, in_use: true }, retired: old };
    });
  }

  /** Returns the name of the key to retire. */
  private async switchTo(next: KeyCredential, actor: string): Promise<string | null> {
    const present = await this.credentials.current();
    if (this.credentials.digestOf(present) === this.credentials.digestOf(next))
      return this.credentials.awaitingRetirement();
    // The settings can pair the right name with the wrong file.
    const old = present.keyName === next.keyName ? null : (present.keyName ?? null);
    await this.logins.logIn(next, actor).catch((error) => {
      if (!(error instanceof Problem)) throw error;
      const detail = `nothing was retired, because the login with the new key failed: ${error.message}`;
      throw new Problem(error.status, error.code, detail);
    });
    await this.database.transaction(async (transaction) => {
      await this.credentials.replaceWith(transaction, next, old);
      const detail = `replaces ${present.keyName ? `the key ${present.keyName}` : 'the password'}`;
      await this.audit.record(transaction, { type: 'key_rotated', actor, key_name: next.keyName, detail });
    });
    return old;
  }

  private async retire(name: string, actor: string): Promise<void> {
    // Deactivating a key may end its sessions, so every service first takes up the new token.
    await sleep(LEASE_MS + MARGIN_MS);
    await this.keys.setActive(name, false, actor).catch((error) => {
      // The settings can name a key that was never registered.
      if (!(error instanceof Problem && error.code === 'unknown_key')) throw error;
    });
    await this.credentials.markRetired(this.database);
  }
}
