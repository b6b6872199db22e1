import type { KeyObject } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { AuthEventType, XandrKey } from '#contracts';
import { Database } from '#database';
import { quote } from '#identity';
import { Problem } from '#service';
import { Audit } from '../audit/audit.js';
import { fingerprintOf, pemOf } from '../secrets/pem.js';
import { Credentials } from '../session/credentials.js';
import { LoginHistory } from '../session/login-history.js';
import { KeyRegistry, type RegisteredKey } from './key-registry.js';

/** The Xandr user's keys. Each change can be repeated, and is announced only when it changed something. */
@Injectable()
export class Keys {
  constructor(
    private readonly database: Database,
    private readonly registry: KeyRegistry,
    private readonly credentials: Credentials,
    private readonly history: LoginHistory,
    private readonly audit: Audit,
  ) {}

  async list(): Promise<XandrKey[]> {
    return Promise.all((await this.registry.list()).map((key) => this.describe(key)));
  }

  async register(name: string, publicKey: KeyObject, actor: string): Promise<XandrKey> {
    const pem = pemOf(publicKey);
    const existing = await this.registry.find(name);
    if (existing && fingerprintOf(existing.encoded_value) !== fingerprintOf(pem))
      throw new Problem(
        409,
        'key_name_taken',
        `another key is registered as ${quote(name)}; choose a new name`,
      );
    if (existing) return this.change(existing, true, actor);
    const created = await this.registry.create(name, pem);
    await this.announce('key_registered', name, actor);
    return this.describe(created);
  }

  async setActive(name: string, active: boolean, actor: string, force = false): Promise<XandrKey> {
    if (!active && !force && (await this.credentials.current()).keyName === name) {
      const cure = 'replace it with `flightline keys rotate`, or add --force to lock Flightline out';
      throw new Problem(409, 'key_in_use', `the broker logs in with ${quote(name)}; ${cure}`);
    }
    const key = await this.registry.find(name);
    if (!key)
      throw new Problem(404, 'unknown_key', `Xandr has no key ${quote(name)}; see \`flightline keys list\``);
    return this.change(key, active, actor);
  }

  private async change(key: RegisteredKey, active: boolean, actor: string): Promise<XandrKey> {
    if (key.active !== active) {
      await this.registry.setActive(key, active);
      await this.announce(active ? 'key_activated' : 'key_deactivated', key.name, actor);
    }
    return this.describe({ ...key, active });
  }

  private announce(type: AuthEventType, keyName: string, actor: string): Promise<void> {
    return this.database.transaction(async (transaction) => {
      if (type !== 'key_deactivated') await this.history.forgiveRefusals(transaction);
      await this.audit.record(transaction, { type, actor, key_name: keyName });
    });
  }

  private async describe({ id, name, active, encoded_value }: RegisteredKey): Promise<XandrKey> {
    const in_use = (await this.credentials.current()).keyName === name;
    return { id, name, active, in_use, fingerprint: fingerprintOf(encoded_value) };
  }
}
