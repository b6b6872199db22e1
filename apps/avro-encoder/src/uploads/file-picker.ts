import { Injectable } from '@nestjs/common';
import { Database } from '#database';
import { InjectSettings } from '#service';
import { cutFile } from '../files/cut-file.js';
import { FileBuilder } from '../files/file-builder.js';
import type { Leader } from '../leader.js';
import { DeliveryFile } from '../schema/entities.js';
import { erasureHashKey, type EncoderSettings } from '../settings.js';

const SOURCES = ['seven_domains', 'retry', 'ten_domains'] as const;

interface Work {
  /** A file that has not failed, and was only held up. */
  postponed: number | null;
  retry: number | null;
  seven_domains: boolean;
  ten_domains: boolean;
}

// While one ten-domain file is being retried no other is cut, or a seat that refuses them would collect many.
const WORK = `
  SELECT min(id) FILTER (WHERE failures = 0) AS postponed,
    (array_agg(id ORDER BY due_at) FILTER (WHERE failures > 0 AND due_at <= now()))[1] AS retry,
    EXISTS (SELECT FROM waiting WHERE NOT ten_domains) AS seven_domains,
    count(*) FILTER (WHERE ten_domains) = 0
      AND (SELECT true FROM waiting WHERE ten_domains ORDER BY urgency LIMIT 1) IS NOT NULL AS ten_domains
  FROM files WHERE status = 'pending'`;

/** Shares out the uploads. New changes, retries and the rarer device domains take turns, so none holds up another. */
@Injectable()
export class FilePicker {
  private nextTurn = 0;

  constructor(
    private readonly database: Database,
    private readonly builder: FileBuilder,
    @InjectSettings() private readonly settings: EncoderSettings,
  ) {}

  async pick(leader: Leader): Promise<DeliveryFile | undefined> {
    const work = (await this.database.query<Work>(WORK))[0]!;
    if (work.postponed !== null) return this.takeUp(leader, work.postponed);
    for (let tried = 0; tried < SOURCES.length; tried++) {
      const source = SOURCES[this.nextTurn]!;
      this.nextTurn = (this.nextTurn + 1) % SOURCES.length;
      if (!work[source]) continue;
      const file = await (source === 'retry'
        ? this.takeUp(leader, work.retry!)
        : this.cut(leader, source === 'ten_domains'));
      if (file) return file;
    }
    return undefined;
  }

  private takeUp(leader: Leader, id: number): Promise<DeliveryFile> {
    return leader.transaction(async (transaction) => {
      const file = await transaction.manager.findOneByOrFail(DeliveryFile, { id });
      await this.builder.refresh(transaction, file);
      return file;
    });
  }

  private async cut(leader: Leader, tenDomains: boolean): Promise<DeliveryFile | undefined> {
    const maxChanges = this.settings.FLIGHTLINE_FILE_MAX_CHANGES;
    const options = { tenDomains, maxChanges, hashKey: erasureHashKey(this.settings) };
    for (;;) {
      const { taken, fileId } = await leader.transaction((transaction) => cutFile(transaction, options));
      if (fileId !== undefined) return this.database.manager.findOneByOrFail(DeliveryFile, { id: fileId });
      if (taken < maxChanges) return undefined;
    }
  }
}
