import { Controller, Header } from '@nestjs/common';
import { z } from 'zod';
import {
  type CreatedToken,
  KEY_SET_PATH,
  type PublishedKeys,
  TOKEN_SCOPES,
  type TokenInfo,
} from '#contracts';
import { duration, Endpoint, type EndpointInput, Input } from '#service';
import { type NewToken, Tokens } from './tokens.js';

const TEN_YEARS_MS = 3650 * 86_400_000;

const newToken = z.strictObject({
  name: z
    .string()
    .regex(/^\w[\w.@-]{0,63}$/, 'must be 1 to 64 letters, digits, ".", "_", "@" or "-"')
    .refine((name) => name !== 'admin' && name !== 'service', 'is how records name a built-in token'),
  scopes: z
    .array(z.enum(TOKEN_SCOPES, `must be one of ${TOKEN_SCOPES.join(', ')}`))
    .min(1, 'must name a scope'),
  expires_in: duration('90d').refine((ms) => ms >= 1000 && ms <= TEN_YEARS_MS, 'must be from 1s to 3650d'),
});

@Controller()
export class TokensController {
  constructor(private readonly tokens: Tokens) {}

  @Endpoint({
    method: 'POST',
    path: '/v1/auth/tokens',
    scope: 'admin',
    summary: 'Creates a token, and shows it this once',
    status: 201,
    body: newToken,
  })
  @Header('cache-control', 'no-store')
  create(@Input() { body, caller }: EndpointInput<NewToken>): Promise<CreatedToken> {
    return this.tokens.create(body, caller.name);
  }

  @Endpoint({ method: 'GET', path: '/v1/auth/tokens', scope: 'admin', summary: 'Lists the tokens' })
  async list(): Promise<{ tokens: TokenInfo[] }> {
    return { tokens: await this.tokens.list() };
  }

  @Endpoint({ method: 'DELETE', path: '/v1/auth/tokens/:id', scope: 'admin', summary: 'Revokes a token' })
  revoke(@Input() { params, caller }: EndpointInput): Promise<TokenInfo> {
    return this.tokens.revoke(params.id!, caller.name);
  }

  @Endpoint({
    method: 'GET',
    path: KEY_SET_PATH,
    scope: 'public',
    summary: 'The public keys that verify tokens, and the ids of revoked tokens',
  })
  @Header('cache-control', 'no-store')
  published(): Promise<PublishedKeys> {
    return this.tokens.published();
  }
}
