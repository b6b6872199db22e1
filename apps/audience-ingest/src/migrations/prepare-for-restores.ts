import { sqlMigration } from '#database';
import { noteChanges } from '#messaging';

const TABLES = `
  CREATE TABLE repair (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    stage integer NOT NULL DEFAULT 0,
    block bigint NOT NULL DEFAULT 0
  );
  CREATE TABLE doubtful_pairs (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    audience_id integer NOT NULL,
    user_key text COLLATE "C" NOT NULL
  );`;

// Routine consent comes with many events, and losing it puts nobody into an audience who has withdrawn.
const COPIES =
  noteChanges({ name: 'consents', key: ['subject'] }, { only: (row) => `${row}.state <> 'opted_in'` }) +
  noteChanges({ name: 'holds', key: ['subject', 'holder'] }, { columns: ['holder'] });

export const prepareForRestores = sqlMigration('PrepareForRestores1798041000000', TABLES + COPIES);
