import type { AudienceEvent } from '#contracts';
import { queryJson, type Sql } from '#database';
import { correlationId } from '#messaging';
import type { ArrivedEvent } from '../model/arrived-event.js';

const ROWS_PER_TAKE = 2000;
const EVENTS_PER_TAKE = 5000;
const BYTES_PER_TAKE = 8 * 1024 * 1024;

interface InboxRow {
  origin: string;
  correlation_id: string | null;
  arrived_us: string;
  events: string;
}

/** Saves events that share an origin and a time of arrival, as one row. */
export async function saveToInbox(sql: Sql, events: ArrivedEvent[]): Promise<void> {
  if (!events[0]) return;
  await sql.execute(
    'INSERT INTO inbox (origin, correlation_id, arrived_us, size, events) VALUES ($1, $2, $3, $4, $5)',
    [
      events[0].origin,
      correlationId(),
      events[0].arrivedUs,
      events.length,
      JSON.stringify(events.map(({ order, event }) => [order, event])),
    ],
  );
}

export async function isInboxEmpty(sql: Sql): Promise<boolean> {
  return (await sql.query('SELECT FROM inbox ORDER BY id LIMIT 1')).length === 0;
}

/** Gives a test of whether the events that are waiting now have been applied. */
export async function markInbox(sql: Sql): Promise<() => Promise<boolean>> {
  const [last] = await sql.query<{ id: string | null }>('SELECT max(id) AS id FROM inbox');
  return async () => (await sql.query('SELECT FROM inbox WHERE id <= $1 LIMIT 1', [last!.id])).length === 0;
}

/** Deletes and returns the oldest events, a bounded number of them. */
export async function takeFromInbox(sql: Sql): Promise<{ events: ArrivedEvent[]; correlationIds: string[] }> {
  const rows = await sql.query<InboxRow>(
    `WITH oldest AS (
       SELECT id, sum(size) OVER earlier - size AS events_before, sum(bytes) OVER earlier - bytes AS bytes_before
       FROM (SELECT id, size, octet_length(events) AS bytes FROM inbox ORDER BY id LIMIT $1) head
       WINDOW earlier AS (ORDER BY id)
     ), taken AS (
       DELETE FROM inbox
       WHERE id = ANY (ARRAY(SELECT id FROM oldest WHERE events_before < $2 AND bytes_before < $3)) RETURNING *
     )
     SELECT origin, correlation_id, arrived_us, events FROM taken ORDER BY id`,
    [ROWS_PER_TAKE, EVENTS_PER_TAKE, BYTES_PER_TAKE],
  );
  const events = rows.flatMap(({ origin, arrived_us, events }) => {
    const arrivedUs = Number(arrived_us);
    return (JSON.parse(events) as [number, AudienceEvent][]).map(([order, event]) => ({
      origin,
      arrivedUs,
      order,
      event,
    }));
  });
  return { events, correlationIds: [...new Set(rows.flatMap((row) => row.correlation_id ?? []))] };
}

export async function oldestInboxSeconds(sql: Sql): Promise<number> {
  const [row] = await queryJson<{ seconds: number }>(
    sql,
    'SELECT greatest(extract(epoch FROM now()) - arrived_us / 1e6, 0) AS seconds FROM inbox ORDER BY id LIMIT 1',
  );
  return row?.seconds ?? 0;
}
