import { Batch, readRows, type ReadOptions, type Row } from '#audience-files';
import { deadlineOf, unreachable } from './fetched.js';
import { toCellOf } from './query-cells.js';
import { QueryConnection, type Answer } from './query-connection.js';

const FIRST_PAGE_ROWS = 100;
/** A page is read in one turn of the event loop, for which events wait. */
const MAX_PAGE_ROWS = 2000;
const PAGE_BYTES = 1024 * 1024;
/** The server's own limit is for a client that has died, so ours comes first. */
const SERVER_MARGIN_MS = 500;
const OWN_SCHEMAS = ['audience_ingest', 'auth_broker', 'avro_encoder', 'campaign_sync', 'splits_manager'];

export interface QueryRequest {
  variable: string;
  address: string;
  query: string;
  timeoutMs: number;
  stop: AbortSignal;
}

/** Set for the transaction alone, which a pooler allows. */
async function begin(connection: QueryConnection, timeoutMs: number): Promise<void> {
  const limit = String(timeoutMs + SERVER_MARGIN_MS);
  const settings = {
    statement_timeout: limit,
    idle_in_transaction_session_timeout: limit,
    // A cursor is otherwise planned for its first rows, and all will be read.
    cursor_tuple_fraction: '1',
    timezone: 'UTC',
    datestyle: 'ISO',
    bytea_output: 'hex',
    client_encoding: 'UTF8',
  };
  await connection.ask('BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY');
  await connection.ask('SELECT set_config(key, value, true) FROM json_each_text($1)', [settings]);
}

/** Whoever writes a manifest can read all that the role can. Resolves to warnings. */
async function checkRole(connection: QueryConnection, variable: string): Promise<string[]> {
  const { rows } = await connection.ask(
    `SELECT current_setting('is_superuser'), EXISTS (
       SELECT FROM pg_namespace WHERE nspname = ANY ($1) AND EXISTS (
         SELECT FROM pg_roles WHERE pg_has_role(session_user, pg_roles.oid, 'MEMBER')
           AND has_schema_privilege(pg_roles.oid, pg_namespace.oid, 'USAGE')))`,
    [OWN_SCHEMAS],
  );
  const [isSuperuser, reachesOwn] = rows[0]!;
  const cure = "give it a role that may only select from the query's tables";
  if (reachesOwn === 't')
    throw unreachable('own_database', `the role in ${variable} can reach Flightline's own tables; ${cure}`);
  return isSuperuser === 'on' ? [`the role in ${variable} is a superuser, whom no limit holds; ${cure}`] : [];
}

async function elementTypesOf(connection: QueryConnection, { fields }: Answer): Promise<Map<number, number>> {
  const { rows } = await connection.ask(
    "SELECT oid, typelem FROM pg_type WHERE oid = ANY ($1) AND typcategory = 'A'",
    [fields.map(({ dataTypeID }) => dataTypeID)],
  );
  return new Map(rows.map(([type, element]) => [Number(type), Number(element)]));
}

/** The next page is on its way while this one is read. */
async function* pagesOf(connection: QueryConnection, first: Answer): AsyncGenerator<Row[]> {
  const elementTypes = await elementTypesOf(connection, first);
  const toCells = first.fields.map(({ dataTypeID }) => toCellOf(dataTypeID, elementTypes.get(dataTypeID)));
  let number = 0;
  for (let page = first; page.rows.length > 0;) {
    const fitting = Math.ceil((page.rows.length * PAGE_BYTES) / Math.max(page.bytes, 1));
    const next = connection.ask(`FETCH ${Math.min(fitting, MAX_PAGE_ROWS)} FROM source_rows`);
    next.catch(() => undefined);
    yield page.rows.map((cells) => {
      for (let at = 0; at < cells.length; at++) {
        const text = cells[at]!;
        cells[at] = text === null ? '' : (toCells[at]?.(text) ?? text);
      }
      return { number: ++number, cells: cells as string[] };
    });
    page = await next;
  }
}

/** Streams a query's rows through a cursor, in a read-only transaction. */
export async function* readQuery(request: QueryRequest, options: ReadOptions): AsyncGenerator<Batch> {
  const { variable, address, query, timeoutMs, stop } = request;
  using deadline = deadlineOf(stop, timeoutMs);
  const connection = new QueryConnection(variable, address, deadline.signal);
  try {
    await connection.open();
    await begin(connection, timeoutMs);
    yield Batch.warning(...(await checkRole(connection, variable)));
    await connection.ask(`DECLARE source_rows NO SCROLL CURSOR FOR ${query}`);
    const first = await connection.ask(`FETCH ${FIRST_PAGE_ROWS} FROM source_rows`);
    const names = first.fields.map(({ name }) => name);
    yield* readRows(names, pagesOf(connection, first), options);
  } finally {
    connection.close();
  }
}
