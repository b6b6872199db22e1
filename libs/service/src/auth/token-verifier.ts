import { hash, timingSafeEqual } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { KEY_SET_PATH, type PublishedKeys } from '#contracts';
import { Peers } from '../peers.js';
import { InjectSettings, type CommonSettings } from '../settings/common-settings.js';
import { BrokerKeys } from './broker-keys.js';
import type { Caller } from './caller.js';
import { verifySignedToken } from './signed-token.js';

const FETCH_TIMEOUT_MS = 3000;

export function isSameSecret(given: string, expected: string): boolean {
  return timingSafeEqual(hash('sha256', given, 'buffer'), hash('sha256', expected, 'buffer'));
}

@Injectable()
export class TokenVerifier {
  private readonly keys: BrokerKeys;

  constructor(
    @InjectSettings() private readonly settings: CommonSettings,
    peers: Peers,
  ) {
    // The keys are public, so no secret travels with the question.
    const request = { token: 'none', idleTimeoutMs: FETCH_TIMEOUT_MS };
    this.keys = new BrokerKeys(() => peers.call<PublishedKeys>('auth-broker', 'GET', KEY_SET_PATH, request));
  }

  /** Rejects with a `Problem`: 401 for a bad token, 503 when it cannot be checked now. */
  async verify(token: string): Promise<Caller> {
    if (isSameSecret(token, this.settings.FLIGHTLINE_ADMIN_TOKEN))
      return { name: 'admin', scopes: ['admin'] };
    if (isSameSecret(token, this.settings.FLIGHTLINE_LEASE_TOKEN))
      return { name: 'service', scopes: ['lease'] };
    return verifySignedToken(token, this.keys);
  }
}
