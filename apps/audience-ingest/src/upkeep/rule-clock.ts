import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Database } from '#database';
import { Background, InjectSettings } from '#service';
import { Rules } from '../model/rule.js';
import type { IngestSettings } from '../settings.js';
import { readDueContacts } from '../store/contact-memberships.js';
import { readContacts } from '../store/contacts.js';
import { openDrafts, saveDrafts } from '../writer/load-and-save-drafts.js';
import { Memberships, type MembershipWriter } from '../writer/membership-writer.js';

const CONTACTS_PER_STEP = 2000;
const LONGEST_PAUSE_MS = 5000;

async function evaluateDue(writer: MembershipWriter): Promise<void> {
  const { transaction, audiences } = writer;
  const nowMs = Date.now();
  const due = await readDueContacts(transaction, nowMs, CONTACTS_PER_STEP);
  const contacts = await readContacts(
    transaction,
    due.map(({ contact }) => contact),
  );
  const drafts = await openDrafts(writer, [...contacts.values()]);
  const cause = { reason: 'rule' as const, sourceId: null, occurredMs: nowMs };
  for (const [id, rows] of Map.groupBy(due, (row) => row.audience_id)) {
    const rules = new Rules([audiences.withId(id)]);
    for (const { contact } of rows) drafts.get(contact)!.evaluate(rules, cause, nowMs);
  }
  await writer.settle(await saveDrafts(writer, [...drafts.values()]));
}

/** Moves contacts in and out of rules that use `now`. Each has its next change stored, so only those are read. */
@Injectable()
export class RuleClock implements OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly memberships: Memberships,
    private readonly background: Background,
    @InjectSettings() private readonly settings: IngestSettings,
  ) {}

  onApplicationBootstrap(): void {
    const pauseMs = Math.min(this.settings.FLIGHTLINE_SWEEP_INTERVAL, LONGEST_PAUSE_MS);
    this.background.repeat('rules on time', pauseMs, async () => {
      if ((await readDueContacts(this.database, Date.now(), 1)).length === 0) return false;
      await this.memberships.writeSlice(evaluateDue);
      return true;
    });
  }
}
