import { sqlMigration } from '#database';

export const migrations = [
  sqlMigration(
    'CreateAuthBroker1797800001000',
    `CREATE TABLE sessions (
       seat text PRIMARY KEY,
       sealed_token text NOT NULL,
       token_digest text NOT NULL,
       key_name text,
       logged_in_at timestamptz NOT NULL DEFAULT now()
     );
     CREATE TABLE logins (
       id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
       credential text NOT NULL,
       outcome text NOT NULL,
       detail text,
       at timestamptz NOT NULL DEFAULT now()
     )`,
  ),
  sqlMigration(
    'CreateKeysAndTokens1797800001001',
    `CREATE TABLE rotated_keys (
       replaces text PRIMARY KEY,
       key_name text NOT NULL,
       sealed_key text NOT NULL,
       to_retire text
     );
     CREATE TABLE signing_keys (
       id text PRIMARY KEY,
       public_key jsonb NOT NULL,
       sealed_private_key text NOT NULL
     );
     CREATE TABLE tokens (
       id text PRIMARY KEY,
       name text NOT NULL,
       scopes text[] NOT NULL,
       created_by text NOT NULL,
       created_at timestamptz NOT NULL,
       expires_at timestamptz NOT NULL,
       revoked_at timestamptz
     )`,
  ),
];
