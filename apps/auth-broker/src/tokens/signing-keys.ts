import { createPrivateKey, generateKeyPairSync, type KeyObject } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { calculateJwkThumbprint, exportJWK, type JWK } from 'jose';
import { TOKEN_ALGORITHM } from '#contracts';
import { Database, type Transaction } from '#database';
import { pemOf } from '../secrets/pem.js';
import { Vault } from '../secrets/vault.js';
import { SigningKeyRecord } from './entities.js';

interface SigningKey {
  id: string;
  privateKey: KeyObject;
}

@Injectable()
export class SigningKeys {
  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
  ) {}

  async published(): Promise<JWK[]> {
    return (await this.database.manager.find(SigningKeyRecord)).map((record) => record.public_key);
  }

  /** A new encryption key brings a new signing key. The old one stays published, so its tokens stay valid. */
  async current(transaction: Transaction): Promise<SigningKey> {
    await transaction.lock('signing key');
    for (const { id, sealed_private_key } of await transaction.manager.find(SigningKeyRecord)) {
      const pem = await this.vault.open(sealed_private_key);
      if (pem) return { id, privateKey: createPrivateKey(pem) };
    }
    return this.create(transaction);
  }

  private async create(transaction: Transaction): Promise<SigningKey> {
    const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
    const jwk = await exportJWK(publicKey);
    const id = await calculateJwkThumbprint(jwk);
    await transaction.manager.insert(SigningKeyRecord, {
      id,
      public_key: { ...jwk, kid: id, alg: TOKEN_ALGORITHM, use: 'sig' },
      sealed_private_key: await this.vault.seal(pemOf(privateKey)),
    });
    return { id, privateKey };
  }
}
