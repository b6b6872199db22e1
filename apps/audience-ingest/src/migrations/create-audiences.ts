import { sqlMigration } from '#database';

// Times on the hot path are integers since 1970 (`_us`, `_ms`): they compare exactly in SQL and in JavaScript.
const FACT_COLUMNS = `
  fact_us bigint NOT NULL,
  fact_order bigint NOT NULL,
  starts_ms bigint,
  expires_ms bigint,
  value integer NOT NULL,
  ttl_minutes integer,
  added boolean NOT NULL,
  source_id text`;

export const createAudiences = sqlMigration(
  'CreateAudiences1797900000000',
  `CREATE TABLE audiences (
     id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
     key text NOT NULL,
     name text,
     ttl_minutes integer,
     segment_id integer,
     rule text,
     rule_cursor text,
     version bigint,
     adopted boolean NOT NULL DEFAULT false,
     members bigint NOT NULL DEFAULT 0,
     snapshot_us bigint,
     pruned_us bigint
   ) WITH (fillfactor = 50);
   CREATE UNIQUE INDEX audiences_key ON audiences (lower(key));

   CREATE SEQUENCE versions;

   -- No foreign key to audiences: checking one would double the cost of a row, and audiences are never deleted.
   CREATE TABLE memberships (
     due_ms bigint NOT NULL,
     sent_ms bigint,
     sent_starts_ms bigint,
     sent_expires_ms bigint,
     ${FACT_COLUMNS},
     member boolean NOT NULL,
     sent_value integer NOT NULL,
     audience_id integer NOT NULL,
     reason text,
     user_key text COLLATE "C" NOT NULL,
     PRIMARY KEY (user_key, audience_id)
   ) WITH (fillfactor = 95);
   CREATE INDEX memberships_due ON memberships (audience_id, due_ms);

   CREATE TABLE resends (
     id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
     audience_id integer NOT NULL,
     user_key text COLLATE "C" NOT NULL
   );

   CREATE TABLE contacts (
     contact text COLLATE "C" PRIMARY KEY,
     id_lists json NOT NULL,
     seen_ids json NOT NULL,
     traits json NOT NULL
   );
   CREATE TABLE contact_users (
     user_key text COLLATE "C" NOT NULL,
     contact text COLLATE "C" NOT NULL,
     PRIMARY KEY (user_key, contact)
   );
   CREATE TABLE contact_memberships (
     rule_us bigint,
     rule_order bigint NOT NULL,
     prune_ms bigint,
     ${FACT_COLUMNS},
     audience_id integer NOT NULL,
     contact text COLLATE "C" NOT NULL,
     PRIMARY KEY (contact, audience_id)
   );
   CREATE INDEX contact_memberships_prune ON contact_memberships (prune_ms) WHERE prune_ms IS NOT NULL;

   CREATE TABLE suppression_key (
     only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
     generated_key text,
     proof text NOT NULL
   );
   CREATE TABLE consents (
     subject text COLLATE "C" PRIMARY KEY,
     state text NOT NULL CHECK (state IN ('opted_in', 'opted_out', 'erased')),
     fact_us bigint NOT NULL,
     fact_order bigint NOT NULL,
     source_id text
   );
   CREATE INDEX consents_withdrawn ON consents (subject) WHERE state <> 'opted_in';
   CREATE TABLE holds (
     subject text COLLATE "C" NOT NULL,
     holder text COLLATE "C" NOT NULL,
     user_key text,
     PRIMARY KEY (subject, holder)
   );
   CREATE INDEX holds_holder ON holds (holder);

   CREATE TABLE inbox (
     id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
     origin text NOT NULL,
     correlation_id text,
     arrived_us bigint NOT NULL,
     size integer NOT NULL,
     events text NOT NULL
   );
   ALTER TABLE inbox ALTER events SET STORAGE EXTERNAL;

   CREATE TABLE seen_events (
     digest text COLLATE "C" PRIMARY KEY,
     seen_at timestamptz NOT NULL DEFAULT now()
   );
   CREATE INDEX seen_events_age ON seen_events (seen_at);

   CREATE TABLE rejects (
     serial bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
     id uuid NOT NULL UNIQUE,
     origin text NOT NULL,
     position text,
     code text NOT NULL,
     reason text NOT NULL,
     payload bytea,
     arrived_us bigint,
     arrival_order bigint,
     mentions text[] COLLATE "C" NOT NULL,
     rejected_at timestamptz NOT NULL DEFAULT now()
   );
   CREATE INDEX rejects_age ON rejects (rejected_at);
   CREATE INDEX rejects_mentions ON rejects USING gin (mentions)`,
);
