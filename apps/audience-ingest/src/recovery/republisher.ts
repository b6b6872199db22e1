import { randomUUID } from 'node:crypto';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { audienceDefinitions, membershipChanges, sourceDefinitions, type Topic } from '#contracts';
import { Database, queryJson } from '#database';
import { Outbox, Recovery } from '#messaging';
import { Resends } from '../upkeep/resends.js';

/** Fills topics again when Kafka has lost them. Only this service has definitions whole: a manifest may leave fields out. */
@Injectable()
export class Republisher implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
    private readonly recovery: Recovery,
    private readonly resends: Resends,
  ) {}

  onModuleInit(): void {
    this.fill(
      audienceDefinitions,
      'SELECT key, version, name, ttl_minutes, segment_id, rule AS where FROM audiences WHERE version IS NOT NULL',
    );
    this.fill(sourceDefinitions, 'SELECT name, version, manifest FROM sources');
    this.recovery.republishTo(membershipChanges, () => this.resends.queueAll());
  }

  private fill<Message extends { id: string }>(topic: Topic<Message>, query: string): void {
    this.recovery.republishTo(topic, () =>
      this.database.transaction(async (transaction) => {
        const rows = await queryJson<Message>(transaction, query);
        await this.outbox.publish(
          transaction,
          topic,
          rows.map((row) => ({ ...row, id: randomUUID() })),
        );
      }),
    );
  }
}
