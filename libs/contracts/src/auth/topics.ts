import { defineTopic } from '../topic.js';
import type { LoginMethod } from './replies.js';

export type AuthEventType =
  | 'login'
  | 'login_failed'
  | 'key_registered'
  | 'key_activated'
  | 'key_deactivated'
  | 'key_rotated'
  | 'token_created'
  | 'token_revoked';

export interface AuthEvent {
  id: string;
  type: AuthEventType;
  occurred_at: number;
  username: string;
  actor: string | null;
  method: LoginMethod | null;
  key_name: string | null;
  token_id: string | null;
  detail: string | null;
}

export const authEvents = defineTopic<AuthEvent>({
  name: 'auth.events',
  role: 'output',
  schema: new URL('./auth-event.avsc', import.meta.url),
  key: (event) => event.username,
  retention: { days: 90 },
});
