import { hash, timingSafeEqual } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Problem } from '../http/problem.js';
import { InjectSettings, type CommonSettings } from '../settings/common-settings.js';
import type { Caller } from './caller.js';

export function isSameSecret(given: string, expected: string): boolean {
  return timingSafeEqual(hash('sha256', given, 'buffer'), hash('sha256', expected, 'buffer'));
}

@Injectable()
export class TokenVerifier {
  constructor(@InjectSettings() private readonly settings: CommonSettings) {}

  /** Rejects with a 401 `Problem`. */
  verify(token: string): Promise<Caller> {
    if (isSameSecret(token, this.settings.FLIGHTLINE_ADMIN_TOKEN))
      return Promise.resolve({ name: 'admin', scopes: ['admin'] });
    if (isSameSecret(token, this.settings.FLIGHTLINE_LEASE_TOKEN))
      return Promise.resolve({ name: 'service', scopes: ['lease'] });
    return Promise.reject(
      new Problem(401, 'invalid_token', 'the bearer token is not one of this deployment'),
    );
  }
}
