import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { type AuthEvent, authEvents } from '#contracts';
import type { Transaction } from '#database';
import { Outbox } from '#messaging';
import { InjectSettings, Log } from '#service';
import type { BrokerSettings } from '../settings.js';

type Facts = Pick<AuthEvent, 'type'> & Partial<Omit<AuthEvent, 'id' | 'occurred_at' | 'username'>>;

/** Tells `auth.events` and the log what happened. */
@Injectable()
export class Audit {
  constructor(
    @InjectSettings() private readonly settings: BrokerSettings,
    private readonly outbox: Outbox,
    private readonly log: Log,
  ) {}

  async record(transaction: Transaction, facts: Facts): Promise<void> {
    const event: AuthEvent = {
      id: randomUUID(),
      type: facts.type,
      occurred_at: Date.now(),
      username: this.settings.XANDR_USERNAME,
      actor: facts.actor ?? null,
      method: facts.method ?? null,
      key_name: facts.key_name ?? null,
      token_id: facts.token_id ?? null,
      detail: facts.detail ?? null,
    };
    await this.outbox.publish(transaction, authEvents, [event]);
    const level = facts.type === 'login_failed' ? 'warn' : 'info';
    transaction.afterCommit(() => this.log[level](facts, facts.type.replace('_', ' ')));
  }
}
