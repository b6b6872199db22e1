import { Module } from '@nestjs/common';
import { authEvents, LEASE_PATH } from '#contracts';
import type { ServiceDefinition } from '#service';
import { XandrGateway } from '#xandr';
import { Audit } from './audit/audit.js';
import { migrations } from './migrations.js';
import { Vault } from './secrets/vault.js';
import { Credentials } from './session/credentials.js';
import { LoginRecord, SessionRecord } from './session/entities.js';
import { LoginHistory } from './session/login-history.js';
import { Logins } from './session/logins.js';
import { SessionController } from './session/session-controller.js';
import { SessionStore } from './session/session-store.js';
import { Sessions } from './session/sessions.js';
import { brokerSettings } from './settings.js';

@Module({
  controllers: [SessionController],
  providers: [XandrGateway, Vault, Audit, Credentials, SessionStore, LoginHistory, Logins, Sessions],
})
class AuthBrokerModule {}

export const service: ServiceDefinition = {
  name: 'auth-broker',
  routePrefixes: ['/v1/auth', LEASE_PATH],
  settings: brokerSettings,
  entities: [SessionRecord, LoginRecord],
  migrations,
  topics: [authEvents],
  module: AuthBrokerModule,
};
