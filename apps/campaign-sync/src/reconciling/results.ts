import { Injectable } from '@nestjs/common';
import type { ObjectOutcome } from '#contracts';
import { Database, type Term, type Transaction } from '#database';
import { ChangeLog, type Entry } from '../storage/change-log.js';
import { storable } from '../storage/object-record.js';
import type { Task } from './task.js';

const FIRST_WAIT_MS = 100;
const LONGEST_WAIT_MS = 15_000;

function outcomeOf({ hold, record }: Task): ObjectOutcome {
  if (hold) return 'failed';
  return record.changed ?? (record.handoff_outcome?.status === 'applied' ? 'updated' : 'unchanged');
}

function rowOf(task: Task): object {
  const { record, hold, plan, progressed } = task;
  const tries = progressed ? 0 : record.tries + 1;
  const finished = record.deleting ? 'gone' : 'done';
  return {
    identity: record.identity,
    generation: record.generation,
    served: record.command_id,
    status: hold ? (hold.failed ? 'failed' : 'pending') : finished,
    outcome: outcomeOf(task),
    message: hold && storable(hold.reason),
    stopped_at: hold?.phase,
    xandr_id: plan?.xandrId ?? record.xandr_id,
    tries,
    wait_ms: Math.min(FIRST_WAIT_MS * 2 ** Math.min(tries, 10), LONGEST_WAIT_MS),
    knew_answer: record.handoff_outcome !== null,
  };
}

const SAVE = `
  WITH saved AS (
    UPDATE objects SET
      status = result.status, message = result.message, stopped_at = result.stopped_at, tries = result.tries,
      xandr_id = CASE WHEN result.status <> 'gone' THEN result.xandr_id END,
      -- An answer that came during the pass must not wait out the backoff.
      due_at = now() + CASE WHEN handoff_outcome IS NULL OR knew_answer THEN wait_ms ELSE 0 END * interval '1 ms',
      half_built = half_built AND result.status IN ('pending', 'failed'),
      was_in_sync = was_in_sync OR result.status = 'done',
      drift = CASE result.status WHEN 'done' THEN '[]' ELSE drift END
    FROM json_to_recordset($1) AS result (
      identity text, generation bigint, served text, status text, outcome text, message text, stopped_at text,
      xandr_id bigint, tries integer, wait_ms integer, knew_answer boolean)
    WHERE objects.identity = result.identity AND objects.generation = result.generation AND objects.status = 'pending'
      -- A command that repeats this manifest may have corrected what held it up.
      AND (result.status <> 'failed' OR command_id IS NOT DISTINCT FROM served)
    RETURNING result.identity, result.status, result.outcome, result.message, result.xandr_id, command_id, requested_by
  ), reported AS (
    UPDATE command_objects asked SET outcome = saved.outcome, message = saved.message, xandr_id = saved.xandr_id
    FROM saved WHERE asked.command_id = saved.command_id AND asked.identity = saved.identity AND saved.status <> 'pending'
  )
  SELECT CASE status WHEN 'failed' THEN 'failed' ELSE 'done' END AS type, identity AS object,
         xandr_id::float8, coalesce(message, outcome) AS message, command_id, requested_by
  FROM saved WHERE status <> 'pending'`;

/** Saves how objects came out of a pass: done, failed, or waiting for the next. */
@Injectable()
export class Results {
  constructor(
    private readonly database: Database,
    private readonly changes: ChangeLog,
  ) {}

  async save(term: Term, tasks: Task[]): Promise<void> {
    if (tasks.length === 0) return;
    await this.database.transaction(async (transaction: Transaction) => {
      await term.assertHeld(transaction);
      await transaction.lock('objects');
      await this.changes.publish(
        transaction,
        await transaction.query<Entry>(SAVE, [JSON.stringify(tasks.map(rowOf))]),
      );
    });
  }
}
