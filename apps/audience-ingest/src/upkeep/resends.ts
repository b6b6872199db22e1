import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Database } from '#database';
import { Background, InjectSettings, type Loop } from '#service';
import type { Audience } from '../model/audience.js';
import type { IngestSettings } from '../settings.js';
import { Memberships } from '../writer/membership-writer.js';
import { revisit, type StoredPair } from '../writer/revisit.js';

const PAIRS_PER_STEP = 5000;
const SENT_PAIRS = 'SELECT audience_id, user_key FROM memberships WHERE sent_ms IS NOT NULL';

/** Publishes queued pairs again, in short steps between which events get their turn. */
@Injectable()
export class Resends implements OnApplicationBootstrap {
  private loop?: Loop;

  constructor(
    private readonly database: Database,
    private readonly memberships: Memberships,
    private readonly background: Background,
    @InjectSettings() private readonly settings: IngestSettings,
  ) {}

  onApplicationBootstrap(): void {
    this.loop = this.background.repeat('resends', this.settings.FLIGHTLINE_SWEEP_INTERVAL, () => this.step());
  }

  /** Its members, and the removals whose markers are still kept. Resolves to their number. */
  queueAudience(audience: Audience): Promise<number> {
    return this.queue(`${SENT_PAIRS} AND audience_id = $1`, [audience.id]);
  }

  /** The same for every audience. One loss of Kafka asks for this several times, so what is still queued is left out. */
  queueAll(): Promise<number> {
    return this.queue(`${SENT_PAIRS} EXCEPT SELECT audience_id, user_key FROM resends ORDER BY audience_id`);
  }

  private async queue(pairs: string, values?: unknown[]): Promise<number> {
    const queued = await this.database.transaction(async (transaction) => {
      await transaction.liftTimeouts();
      await transaction.lock('resends');
      return transaction.execute(`INSERT INTO resends (audience_id, user_key) ${pairs}`, values);
    });
    this.loop?.wake();
    return queued;
  }

  private async step(): Promise<boolean> {
    if ((await this.database.query('SELECT FROM resends ORDER BY id LIMIT 1')).length === 0) return false;
    await this.memberships.writeSlice(async (writer) => {
      const pairs = await writer.transaction.query<StoredPair>(
        'DELETE FROM resends WHERE id = ANY (ARRAY(SELECT id FROM resends ORDER BY id LIMIT $1)) RETURNING audience_id, user_key',
        [PAIRS_PER_STEP],
      );
      await revisit(writer, pairs, 'resync');
    });
    return true;
  }
}
