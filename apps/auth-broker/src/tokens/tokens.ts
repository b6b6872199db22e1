import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { SignJWT } from 'jose';
import {
  type CreatedToken,
  type PublishedKeys,
  TOKEN_ALGORITHM,
  TOKEN_ISSUER,
  type TokenInfo,
  type TokenScope,
} from '#contracts';
import { Database } from '#database';
import { Metrics, Problem } from '#service';
import { Audit } from '../audit/audit.js';
import { TokenRecord } from './entities.js';
import { SigningKeys } from './signing-keys.js';

export interface NewToken {
  name: string;
  scopes: TokenScope[];
  /** In milliseconds. */
  expires_in: number;
}

function infoOf({
  id,
  name,
  scopes,
  created_by,
  created_at,
  expires_at,
  revoked_at,
}: TokenRecord): TokenInfo {
  return {
    id,
    name,
    scopes,
    state: revoked_at ? 'revoked' : expires_at <= new Date() ? 'expired' : 'active',
    created_by,
    created_at: created_at.toISOString(),
    expires_at: expires_at.toISOString(),
    revoked_at: revoked_at?.toISOString() ?? null,
  };
}

/** Flightline's own bearer tokens. */
@Injectable()
export class Tokens {
  constructor(
    private readonly database: Database,
    private readonly signingKeys: SigningKeys,
    private readonly audit: Audit,
    metrics: Metrics,
  ) {
    metrics.gauge(
      { name: 'flightline_tokens_expiring', help: 'Long-lived tokens that expire within 7 days.' },
      () => this.countExpiring(),
    );
  }

  create({ name, scopes, expires_in }: NewToken, actor: string): Promise<CreatedToken> {
    const record: TokenRecord = {
      id: randomUUID(),
      name,
      scopes: [...new Set(scopes)],
      created_by: actor,
      created_at: new Date(),
      // A JWT counts in whole seconds.
      expires_at: new Date(Math.ceil((Date.now() + expires_in) / 1000) * 1000),
      revoked_at: null,
    };
    return this.database.transaction(async (transaction) => {
      const key = await this.signingKeys.current(transaction);
      const scope = record.scopes.join(' ');
      const token = await new SignJWT({
        iss: TOKEN_ISSUER,
        aud: TOKEN_ISSUER,
        sub: name,
        jti: record.id,
        scope,
      })
        .setProtectedHeader({ alg: TOKEN_ALGORITHM, kid: key.id })
        .setIssuedAt(record.created_at)
        .setExpirationTime(record.expires_at)
        .sign(key.privateKey);
      await transaction.manager.insert(TokenRecord, record);
      const detail = `${name}: ${scope}`;
      await this.audit.record(transaction, { type: 'token_created', actor, token_id: record.id, detail });
      return { ...infoOf(record), token };
    });
  }

  async list(): Promise<TokenInfo[]> {
    return (await this.database.manager.find(TokenRecord, { order: { created_at: 'ASC' } })).map(infoOf);
  }

  revoke(id: string, actor: string): Promise<TokenInfo> {
    return this.database.transaction(async (transaction) => {
      const changed = await transaction.execute(
        'UPDATE tokens SET revoked_at = now() WHERE id = $1 AND revoked_at IS NULL',
        [id],
      );
      const record = await transaction.manager.findOneBy(TokenRecord, { id });
      if (!record)
        throw new Problem(404, 'unknown_token', `no token has this id; see \`flightline tokens list\``);
      if (changed > 0)
        await this.audit.record(transaction, {
          type: 'token_revoked',
          actor,
          token_id: id,
          detail: record.name,
        });
      return infoOf(record);
    });
  }

  async published(): Promise<PublishedKeys> {
    // Listed for a day past their expiry, in case a service's clock is behind.
    const revoked = await this.database.query<{ id: string }>(
      "SELECT id FROM tokens WHERE revoked_at IS NOT NULL AND expires_at > now() - interval '1 day'",
    );
    return { keys: await this.signingKeys.published(), revoked: revoked.map(({ id }) => id) };
  }

  private async countExpiring(): Promise<number> {
    const [row] = await this.database.query<{ count: number }>(
      `SELECT count(*)::int FROM tokens
       WHERE revoked_at IS NULL AND expires_at BETWEEN now() AND now() + interval '7 days'
         AND expires_at - created_at > interval '14 days'`,
    );
    return row!.count;
  }
}
