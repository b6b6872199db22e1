import type { JWK } from 'jose';
import type { Scope } from '../http/scopes.js';

/** `lease` is not among them: no token that an operator makes can obtain Xandr's. */
export const TOKEN_SCOPES = ['events', 'read', 'campaigns', 'admin'] as const satisfies Scope[];
export type TokenScope = (typeof TOKEN_SCOPES)[number];

export const TOKEN_ALGORITHM = 'ES256';
/** Both the `iss` and the `aud` claim. */
export const TOKEN_ISSUER = 'flightline';
export const KEY_SET_PATH = '/.well-known/jwks.json';

/** A JWK Set, which may have members of its own. */
export interface PublishedKeys {
  keys: JWK[];
  /** The ids of the revoked tokens that have not long expired. */
  revoked: string[];
}
