import type { Sql } from './session.js';

/** Rows through JSON: `bigint` columns come back as numbers, so keep Xandr IDs out of them. */
export async function queryJson<Row>(sql: Sql, text: string, values?: unknown[]): Promise<Row[]> {
  const [result] = await sql.query<{ rows: Row[] | null }>(
    `WITH found AS (${text}) SELECT json_agg(found) AS rows FROM found`,
    values,
  );
  return result?.rows ?? [];
}

/** A `timestamptz` column under its own name, spelt as `Date.toISOString` would. */
export function isoColumn(name: string): string {
  return `to_char(${name} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"') AS ${name}`;
}

/** Writes objects whose properties are the table's columns. `table` and `key` must not be users' text. */
export async function upsertRows<Row extends object>(
  sql: Sql,
  table: string,
  key: (keyof Row & string)[],
  rows: Row[],
): Promise<void> {
  if (!rows[0]) return;
  const others = Object.keys(rows[0]).filter((column) => !(key as string[]).includes(column));
  const onConflict =
    others.length > 0
      ? `UPDATE SET ${others.map((column) => `${column} = excluded.${column}`).join()}`
      : 'NOTHING';
  await sql.execute(
    `INSERT INTO ${table} SELECT * FROM json_populate_recordset(NULL::${table}, $1) ON CONFLICT (${key.join()}) DO ${onConflict}`,
    [JSON.stringify(rows)],
  );
}
