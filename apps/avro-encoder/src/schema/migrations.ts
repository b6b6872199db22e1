import { sqlMigration } from '#database';

// `waiting` and `sent` take a row for every change, so they have no foreign keys and the fewest indexes that
// work. Their times are whole numbers since 1970, as Xandr's files have them.
const TABLES = `
  CREATE TABLE segments (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    audience text NOT NULL,
    name text,
    adopt_segment_id integer,
    defined_version bigint,
    segment_id integer UNIQUE,
    code text,
    create_sent boolean NOT NULL DEFAULT false,
    ready_at timestamptz,
    check_at timestamptz DEFAULT now(),
    problem text
  );
  CREATE UNIQUE INDEX segments_audience ON segments (lower(audience));

  CREATE TABLE waiting (
    version bigint NOT NULL,
    changed_at_ms bigint NOT NULL,
    starts_at_s bigint,
    expires_at_s bigint,
    audience_id integer NOT NULL,
    value integer NOT NULL,
    held_by integer,
    urgency smallint NOT NULL,
    removal boolean NOT NULL,
    erasure boolean NOT NULL,
    ten_domains boolean NOT NULL,
    user_key text COLLATE "C" NOT NULL
  ) WITH (autovacuum_vacuum_scale_factor = 0.02, autovacuum_vacuum_cost_delay = 0);
  CREATE INDEX waiting_ten_domains ON waiting (urgency) WHERE ten_domains;

  CREATE TABLE sent (
    version bigint NOT NULL,
    starts_at_s bigint,
    expires_at_s bigint,
    audience_id integer NOT NULL,
    value integer NOT NULL,
    file_id integer,
    removal boolean NOT NULL,
    erasure boolean NOT NULL,
    user_key text COLLATE "C" NOT NULL,
    PRIMARY KEY (user_key, audience_id)
  );
  CREATE INDEX sent_file ON sent (file_id);
  CREATE INDEX sent_erasures ON sent (file_id) WHERE erasure;

  CREATE TABLE erased (
    user_hash bytea NOT NULL,
    audience_id integer NOT NULL,
    version bigint NOT NULL,
    PRIMARY KEY (user_hash, audience_id)
  );
  CREATE INDEX erased_version ON erased (version);
  CREATE FUNCTION user_hash(key bytea, user_key text) RETURNS bytea LANGUAGE sql STABLE
    AS $$ SELECT sha256(key || sha256(convert_to(user_key, 'UTF8'))) $$;

  CREATE TABLE files (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    status text NOT NULL DEFAULT 'pending',
    ten_domains boolean NOT NULL,
    changes integer NOT NULL,
    oldest_change_at timestamptz NOT NULL,
    failures integer NOT NULL DEFAULT 0,
    due_at timestamptz NOT NULL DEFAULT now(),
    error text,
    created_at timestamptz NOT NULL DEFAULT now(),
    ended_at timestamptz,
    pruned_at timestamptz
  );
  CREATE INDEX files_open ON files (status) WHERE status IN ('pending', 'in_flight', 'failed');

  CREATE TABLE jobs (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    job_id text NOT NULL UNIQUE,
    file_id integer NOT NULL REFERENCES files ON DELETE CASCADE,
    status text NOT NULL DEFAULT 'uploading',
    phase text,
    received boolean NOT NULL DEFAULT false,
    format text NOT NULL,
    bytes integer NOT NULL,
    records integer NOT NULL,
    adds integer NOT NULL,
    removals integer NOT NULL,
    counters jsonb,
    error text,
    started_at timestamptz NOT NULL DEFAULT now(),
    ended_at timestamptz
  );
  CREATE INDEX jobs_file ON jobs (file_id);
  CREATE INDEX jobs_ended ON jobs (ended_at);

  CREATE TABLE pace (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    last_upload_at timestamptz,
    paused_until timestamptz,
    pause_reason text
  );
  INSERT INTO pace DEFAULT VALUES;
`;

export const migrations = [sqlMigration('CreateDeliveries1797900000000', TABLES)];
