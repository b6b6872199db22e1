import { Controller, Header } from '@nestjs/common';
import { z } from 'zod';
import { type Lease, LEASE_PATH, type LeaseRequest, type SessionStatus } from '#contracts';
import { Endpoint, type EndpointInput, Input } from '#service';
import { Sessions } from './sessions.js';

@Controller()
export class SessionController {
  constructor(private readonly sessions: Sessions) {}

  @Endpoint({
    method: 'POST',
    path: LEASE_PATH,
    scope: 'lease',
    summary: "Gives a service Xandr's token, or a new one in place of a dead one",
    body: z.object({ dead_token: z.string().optional() }),
  })
  @Header('cache-control', 'no-store')
  async lease(@Input() { body }: EndpointInput<LeaseRequest>): Promise<Lease> {
    return { token: await this.sessions.token(body.dead_token) };
  }

  @Endpoint({
    method: 'GET',
    path: '/v1/auth/session',
    scope: 'read',
    summary: 'Shows whether there is a session with Xandr, and why not',
  })
  status(): Promise<SessionStatus> {
    return this.sessions.status();
  }

  @Endpoint({ method: 'POST', path: '/v1/auth/session', scope: 'admin', summary: 'Logs in to Xandr now' })
  async logIn(@Input() { caller }: EndpointInput): Promise<SessionStatus> {
    await this.sessions.logInNow(caller.name);
    return this.sessions.status();
  }

  @Endpoint({
    method: 'POST',
    path: '/v1/auth/session/password',
    scope: 'admin',
    summary: 'Logs in once with a password that is not kept, for when no key works',
    body: z.strictObject({ password: z.string().min(1) }),
  })
  async logInWithPassword(
    @Input() { body, caller }: EndpointInput<{ password: string }>,
  ): Promise<SessionStatus> {
    await this.sessions.logInNow(caller.name, { method: 'password', password: body.password });
    return this.sessions.status();
  }
}
