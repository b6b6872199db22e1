import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { IsNull, Not } from 'typeorm';
import type { RulePreviewReply } from '#contracts';
import { Database } from '#database';
import { compileWhere, ExpressionError, type Where } from '#expression';
import { Background, Problem } from '#service';
import { traitsOf } from '../model/contact.js';
import { Rules } from '../model/rule.js';
import { AudienceEntity } from '../store/audience-entity.js';
import { readContactsAfter } from '../store/contacts.js';
import { openDrafts, saveDrafts } from '../writer/load-and-save-drafts.js';
import { Memberships } from '../writer/membership-writer.js';

const CONTACTS_PER_STEP = 2000;
const POLL_MS = 1000;
const UNFINISHED = { rule_cursor: Not(IsNull()) };

function compile(where: string): Where {
  try {
    return compileWhere(where);
  } catch (error) {
    throw error instanceof ExpressionError
      ? new Problem(400, 'invalid_rule', `where: ${error.message}`)
      : error;
  }
}

/** Applies a new or changed rule to the known contacts. Its place is saved with each step, so any replica can go on. */
@Injectable()
export class RuleEvaluator implements OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly memberships: Memberships,
    private readonly background: Background,
  ) {}

  onApplicationBootstrap(): void {
    this.background.repeat('rules', POLL_MS, () => this.step());
  }

  private async step(): Promise<boolean> {
    if (!(await this.database.manager.existsBy(AudienceEntity, UNFINISHED))) return false;
    await this.memberships.writeSlice(async (writer) => {
      const { transaction } = writer;
      const audience = await transaction.manager.findOneBy(AudienceEntity, UNFINISHED);
      if (!audience) return;
      const contacts = await readContactsAfter(transaction, audience.rule_cursor!, CONTACTS_PER_STEP);
      await writer.audiences.loadIds([audience.id]);
      const drafts = [...(await openDrafts(writer, contacts)).values()];
      const rules = new Rules([audience]);
      const cause = { reason: 'rule' as const, sourceId: null, occurredMs: Date.now() };
      for (const draft of drafts) draft.evaluate(rules, cause, cause.occurredMs);
      await writer.settle(await saveDrafts(writer, drafts));
      const rule_cursor = contacts.length < CONTACTS_PER_STEP ? null : contacts.at(-1)!.key;
      await transaction.manager.update(AudienceEntity, audience.id, { rule_cursor });
    });
    return true;
  }

  /** How many contacts would begin and cease to match if `where` replaced the present rule. Writes nothing. */
  async preview(present: string | null, where: string | null): Promise<RulePreviewReply> {
    const [before, after] = [present, where].map((text) => (text === null ? undefined : compile(text)));
    const reply = { join: 0, leave: 0 };
    for (let cursor: string | undefined = ''; cursor !== undefined;) {
      const contacts = await readContactsAfter(this.database, cursor, CONTACTS_PER_STEP);
      for (const traits of contacts.map(traitsOf)) {
        const [was, is] = [before?.matches(traits), after?.matches(traits)];
        if (is && !was) reply.join++;
        if (was && !is) reply.leave++;
      }
      cursor = contacts.at(-1)?.key;
    }
    return reply;
  }
}
