import { createHmac, hkdfSync } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { CompactEncrypt, compactDecrypt } from 'jose';
import { type CommonSettings, InjectSettings } from '#service';

/** Protects what the broker keeps in Postgres, under FLIGHTLINE_ENCRYPTION_KEY. */
@Injectable()
export class Vault {
  private readonly sealingKey: Buffer;
  private readonly digestKey: Buffer;

  constructor(@InjectSettings() { FLIGHTLINE_ENCRYPTION_KEY: secret }: CommonSettings) {
    const derive = (purpose: string): Buffer => Buffer.from(hkdfSync('sha256', secret, '', purpose, 32));
    this.sealingKey = derive('flightline seal');
    this.digestKey = derive('flightline digest');
  }

  seal(secret: string): Promise<string> {
    return new CompactEncrypt(Buffer.from(secret))
      .setProtectedHeader({ alg: 'dir', enc: 'A256GCM' })
      .encrypt(this.sealingKey);
  }

  /** Undefined for what was sealed under another key, or has been changed. */
  open(sealed: string): Promise<string | undefined> {
    return compactDecrypt(sealed, this.sealingKey, { keyManagementAlgorithms: ['dir'] }).then(
      ({ plaintext }) => Buffer.from(plaintext).toString(),
      () => undefined,
    );
  }

  /** Names secrets in a table. It is keyed, so that a dump of the table is no help in guessing a password. */
  digest(...parts: string[]): string {
    return createHmac('sha256', this.digestKey).update(JSON.stringify(parts)).digest('base64url');
  }
}
