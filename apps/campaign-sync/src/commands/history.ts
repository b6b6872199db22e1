import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import type { CommandObject, CommandReply } from '#contracts';
import { Database } from '#database';
import { Background, Problem } from '#service';

const PRUNE_INTERVAL_MS = 3_600_000;
const KEPT_DAYS = 90;

type CommandRow = Omit<CommandReply, 'status' | 'objects' | 'issued_at'> & { issued_at: Date };

function statusOf({ message }: CommandRow, objects: CommandObject[]): CommandReply['status'] {
  if (message !== null) return 'rejected';
  if (objects.some(({ outcome }) => outcome === 'pending')) return 'running';
  return objects.some(({ outcome }) => outcome === 'failed') ? 'failed' : 'succeeded';
}

/** Commands and what became of each of their objects. */
@Injectable()
export class History implements OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly background: Background,
  ) {}

  onApplicationBootstrap(): void {
    this.background.repeat('prune commands', PRUNE_INTERVAL_MS, () => this.prune());
  }

  async find(id: string): Promise<CommandReply> {
    const [command] = await this.database.query<CommandRow>(
      'SELECT id, action, requested_by, issued_at, rejection AS message FROM commands WHERE id = $1',
      [id],
    );
    if (!command)
      throw new Problem(
        404,
        'unknown_command',
        `there is no such command; they are kept for ${KEPT_DAYS} days`,
      );
    const objects = await this.database.query<CommandObject>(
      `SELECT asked.identity AS object, outcome, coalesce(asked.xandr_id, working.xandr_id)::float8 AS xandr_id,
              coalesce(asked.message, working.message) AS message
       FROM command_objects asked
       LEFT JOIN objects working ON working.identity = asked.identity AND outcome = 'pending'
       WHERE asked.command_id = $1 ORDER BY position`,
      [id],
    );
    return {
      ...command,
      issued_at: command.issued_at.toISOString(),
      status: statusOf(command, objects),
      objects,
    };
  }

  private async prune(): Promise<void> {
    await this.database.execute(
      `DELETE FROM commands WHERE received_at < now() - $1 * interval '1 day'
         AND NOT EXISTS (SELECT FROM command_objects WHERE command_id = commands.id AND outcome = 'pending')`,
      [KEPT_DAYS],
    );
  }
}
