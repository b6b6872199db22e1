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
