import type { KeyObject } from 'node:crypto';
import { jwtVerify } from 'jose';
import { notFound, one, Refusal, unwrap } from '../api/envelope.js';
import type { Call, Reply, Route } from '../api/route.js';
import type { Seat } from '../state/seat.js';
import type { PublicKeys } from './public-keys.js';
import { notLoggedIn, USER_ID, type Sessions } from './sessions.js';

export function loginRoutes(seat: Seat, sessions: Sessions, keys: PublicKeys): Route[] {
  function withPassword(call: Call): Reply {
    const { username, password } = unwrap(call, 'auth');
    if (username !== seat.settings.username || password !== seat.settings.password) {
      throw notLoggedIn('No match found for user/pass');
    }
    return sessions.open();
  }

  function keyNamed({ kid }: { kid?: string }): KeyObject {
    const key = keys.activeKey(kid);
    if (!key) throw new Error('no active public key has this name');
    return key;
  }

  async function withJwt(call: Call): Promise<Reply> {
    if (!call.request.headers['content-type']?.startsWith('text/plain')) {
      throw new Refusal('SYNTAX', 'the JWT must be sent as text/plain', { status: 415 });
    }
    const rules = {
      algorithms: ['RS256'],
      subject: seat.settings.username,
      maxTokenAge: '5m',
      clockTolerance: '1m',
    };
    const { protectedHeader } = await jwtVerify(call.text.trim(), keyNamed, rules).catch((error: Error) => {
      throw notLoggedIn(`Invalid JWT: ${error.message}`);
    });
    return sessions.open(protectedHeader.kid);
  }

  function currentUser({ query }: Call): Reply {
    const { username, memberId } = seat.settings;
    if ((query.username ?? username) !== username) throw notFound();
    return one('user', {
      id: USER_ID,
      username,
      entity_id: memberId,
      user_type: 'member',
      state: 'active',
      api_login: true,
    });
  }

  return [
    { method: 'POST', path: '/auth', open: true, handle: withPassword },
    { method: 'POST', path: '/v2/auth/jwt', open: true, handle: withJwt },
    { method: 'GET', path: '/user', handle: currentUser },
  ];
}
