import type { Transaction } from '#database';
import type { Entry } from './change-log.js';

export const SUPERSEDED = 'A newer command for this object is in force.';

/** Ends every command's wait for these objects, but for the command that is in force. */
export async function supersede(transaction: Transaction, identities: string[]): Promise<Entry[]> {
  const ended = await transaction.query<Omit<Entry, 'type'>>(
    `UPDATE command_objects waiting SET outcome = 'superseded', message = $2
     FROM objects, commands
     WHERE waiting.identity = ANY ($1) AND waiting.outcome = 'pending'
       AND objects.identity = waiting.identity AND commands.id = waiting.command_id
       AND (objects.command_id IS DISTINCT FROM waiting.command_id OR objects.status = 'gone')
     RETURNING waiting.identity AS object, waiting.command_id, commands.requested_by, waiting.message`,
    [identities, SUPERSEDED],
  );
  return ended.map((entry) => ({ ...entry, type: 'superseded' }));
}
