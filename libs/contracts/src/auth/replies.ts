import type { TokenScope } from './tokens.js';

export type LoginMethod = 'key' | 'password';

export interface SessionStatus {
  /** `none`: nobody has needed a login yet. The last three say why there is no session. */
  state: 'active' | 'none' | 'credentials_refused' | 'login_limit' | 'xandr_unavailable';
  detail: string | null;
  username: string;
  /** Of the session, or of the next login if there is none. */
  method: LoginMethod;
  key_name: string | null;
  logged_in_at: string | null;
  next_login_at: string | null;
  logins_in_window: number;
}

export interface XandrKey {
  id: number;
  name: string;
  active: boolean;
  /** Whether the broker logs in with it. */
  in_use: boolean;
  /** SHA-256 of the public key's DER form, in hex. */
  fingerprint: string | null;
}

export interface Rotation {
  key: XandrKey;
  retired: string | null;
}

export interface TokenInfo {
  id: string;
  name: string;
  scopes: TokenScope[];
  state: 'active' | 'expired' | 'revoked';
  created_by: string;
  created_at: string;
  expires_at: string;
  revoked_at: string | null;
}

export interface CreatedToken extends TokenInfo {
  /** Shown this once, and stored nowhere. */
  token: string;
}
