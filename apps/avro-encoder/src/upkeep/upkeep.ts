import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Database } from '#database';
import { InjectSettings, Leadership } from '#service';
import { Leader, UPLOADER_LEASE } from '../leader.js';
import { Outcomes } from '../outcomes/outcomes.js';
import { erasureHashKey, type EncoderSettings } from '../settings.js';
import { eraseDeliveredUsers } from './erase-users.js';
import { emptiedFailures, pruneFiles } from './prune.js';

const POLLS_BETWEEN_ROUNDS = 10;

/** Deletes what must not, or need not, be kept. */
@Injectable()
export class Upkeep implements OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly leadership: Leadership,
    private readonly outcomes: Outcomes,
    @InjectSettings() private readonly settings: EncoderSettings,
  ) {}

  onApplicationBootstrap(): void {
    const intervalMs = this.settings.FLIGHTLINE_JOB_POLL_INTERVAL * POLLS_BETWEEN_ROUNDS;
    this.leadership.repeat(UPLOADER_LEASE, intervalMs, (term) => this.round(new Leader(this.database, term)));
  }

  private round(leader: Leader): Promise<boolean> {
    return leader.transaction(async (transaction) => {
      // Without fresh statistics Postgres may scan all of `sent` for the few rows that are due.
      await transaction.execute('SET LOCAL enable_seqscan = off');
      for (const id of await emptiedFailures(transaction))
        await this.outcomes.endFile(transaction, id, 'superseded');
      const erased = await eraseDeliveredUsers(transaction, erasureHashKey(this.settings));
      const pruned = await pruneFiles(transaction, this.settings.FLIGHTLINE_DELIVERY_RETENTION);
      return erased + pruned > 0;
    });
  }
}
