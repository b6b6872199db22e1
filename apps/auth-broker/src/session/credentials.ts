import type { KeyObject } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { InjectSettings } from '#service';
import { Vault } from '../secrets/vault.js';
import type { BrokerSettings } from '../settings.js';

export interface KeyCredential {
  method: 'key';
  keyName: string;
  privateKey: KeyObject;
}

export type Credential = KeyCredential | { method: 'password'; keyName?: undefined; password: string };

export function pemOf(privateKey: KeyObject): string {
  return privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();
}

/** What the broker logs in with. */
@Injectable()
export class Credentials {
  private readonly configured: Credential;

  constructor(
    @InjectSettings() private readonly settings: BrokerSettings,
    private readonly vault: Vault,
  ) {
    const {
      XANDR_PRIVATE_KEY_FILE: privateKey,
      XANDR_KEY_NAME: keyName,
      XANDR_PASSWORD: password,
    } = settings;
    this.configured = privateKey
      ? { method: 'key', keyName: keyName!, privateKey }
      : { method: 'password', password: password! };
  }

  current(): Promise<Credential> {
    return Promise.resolve(this.configured);
  }

  digestOf(credential: Credential): string {
    const secret =
      credential.method === 'key'
        ? [credential.keyName, pemOf(credential.privateKey)]
        : [credential.password];
    return this.vault.digest(this.settings.XANDR_USERNAME, ...secret);
  }
}
