import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnApplicationBootstrap, type OnModuleInit } from '@nestjs/common';
import { membershipChanges } from '#contracts';
import { Database } from '#database';
import { Recovery } from '#messaging';
import { Background, Log } from '#service';
import { markInbox } from '../store/inbox.js';
import {
  beginRepair,
  dropStandIns,
  isRepairDue,
  isRuleUnfinished,
  moveRepair,
  readKeysInBlocks,
  readRepair,
  type RepairPlace,
} from '../store/repair.js';
import { Memberships, WRITERS_LOCK, type MembershipWriter } from '../writer/membership-writer.js';
import { STAGES } from './apply-consent-again.js';
import { settleDoubts } from './settle-doubts.js';
import { takeBackChanges } from './take-back-changes.js';

const POLL_MS = 1000;
/** About as long as a full batch of events, with which it takes turns. Nobody joins until the last step. */
const BLOCKS_PER_STEP = 500;

/**
 * After a restore of Postgres, consent and published changes come back from Kafka and the missed events are read
 * again. Then this applies consent to every stored person, and last publishes each pair that was touched since the
 * backup. Nobody joins an audience until that last part.
 */
@Injectable()
export class Repair implements OnModuleInit, OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly memberships: Memberships,
    private readonly recovery: Recovery,
    private readonly background: Background,
    private readonly log: Log,
  ) {}

  onModuleInit(): void {
    this.recovery.restoreFrom(
      membershipChanges,
      async (transaction, changes) =>
        takeBackChanges(await this.memberships.openAsItIs(transaction), changes),
      async (transaction) => {
        await transaction.lock(WRITERS_LOCK);
        // Any segment may now hold users whom no table names, so a stranger's removal must be sent too.
        await transaction.execute('UPDATE audiences SET adopted = true WHERE NOT adopted');
      },
    );
    this.recovery.incidents.afterRestore.push(async (transaction) => {
      await transaction.lock(WRITERS_LOCK);
      await beginRepair(transaction);
    });
    this.recovery.isRepairing = (): Promise<boolean> => isRepairDue(this.database);
    this.recovery.onSentAgain = (): Promise<void> => this.trustContacts();
  }

  onApplicationBootstrap(): void {
    this.background.repeat('repair', POLL_MS, () => this.step());
  }

  private async step(): Promise<boolean> {
    if (!(await isRepairDue(this.database)) || !this.recovery.isCaughtUp) return false;
    // Until a rule has reached every contact, the members whom it explains would be taken out.
    if (await isRuleUnfinished(this.database)) return false;
    await this.memberships.writeSlice(async (writer) => {
      const place = await readRepair(writer.transaction);
      if (place) await moveRepair(writer.transaction, await this.applyConsent(writer, place));
      else await settleDoubts(writer);
    });
    return true;
  }

  /** A stand-in cannot tell when its own cause has come back, so it also keeps out some users who belong. */
  private async trustContacts(): Promise<void> {
    const isApplied = await markInbox(this.database);
    while (!(await isApplied())) await sleep(POLL_MS, undefined, { signal: this.background.signal });
    await this.memberships.write(async ({ transaction }) => {
      await transaction.liftTimeouts();
      await dropStandIns(transaction);
    });
  }

  /** Resolves to where it goes on. */
  private async applyConsent(
    writer: MembershipWriter,
    { stage, block }: RepairPlace,
  ): Promise<RepairPlace | undefined> {
    const keys = await readKeysInBlocks(writer.transaction, STAGES[stage]!, block, block + BLOCKS_PER_STEP);
    if (keys) {
      await STAGES[stage]!.apply(writer, keys);
      return { stage, block: block + BLOCKS_PER_STEP };
    }
    this.log.info({ table: STAGES[stage]!.table }, 'applied consent again, after a restore');
    return stage + 1 < STAGES.length ? { stage: stage + 1, block: 0 } : undefined;
  }
}
