import type { Audience } from './audience.js';
import {
  blankContactMembership,
  grantsOf,
  lastChangeOf,
  ruleGrantOf,
  type ContactMembership,
} from './contact-membership.js';
import { traitsOf, usersOf, type Contact } from './contact.js';
import type { Cause, Touch } from './decide.js';
import { against, NO_FACT, supersedes, type Fact } from './fact.js';
import type { FormerId } from './id-lists.js';
import type { Rules } from './rule.js';

function factIn({
  fact_us,
  fact_order,
  added,
  value,
  ttl_minutes,
  starts_ms,
  expires_ms,
  source_id,
}: Fact): Fact {
  return { fact_us, fact_order, added, value, ttl_minutes, starts_ms, expires_ms, source_id };
}

/** A contact while one batch changes it, with what is needed to tell whom that reaches. */
export class ContactDraft {
  readonly usersBefore: ReadonlySet<string>;
  readonly storedRows: ReadonlySet<ContactMembership>;
  readonly changedRows = new Set<ContactMembership>();
  readonly dropped: FormerId[] = [];
  /** Records of the same person, which this one replaces. */
  readonly absorbed: ContactDraft[] = [];
  /** The last event that spoke of its IDs or traits. */
  describedBy?: Cause;
  private readonly rows: Map<number, ContactMembership>;
  private readonly causes = new Map<number, Cause>();

  constructor(
    readonly contact: Contact,
    rows: ContactMembership[],
    readonly isStored: boolean,
  ) {
    this.usersBefore = usersOf(contact);
    this.storedRows = new Set(rows);
    this.rows = new Map(rows.map((row) => [row.audience_id, row]));
  }

  state(audience: Audience, given: Fact, cause: Cause, nowMs: number): void {
    const row = this.rowFor(audience);
    const fact = against(against(given, row, nowMs), ruleGrantOf(row) ?? NO_FACT, nowMs);
    if (!supersedes(fact, row)) return;
    this.keep(Object.assign(row, fact));
    this.causes.set(audience.id, cause);
  }

  /** Takes over the adds and removes of another record. The rules must be evaluated afterwards. */
  takeOver(other: ContactDraft, audienceWithId: (id: number) => Audience, cause: Cause): void {
    this.absorbed.push(other);
    for (const row of other.storedRows)
      this.state(audienceWithId(row.audience_id), factIn(row), cause, Infinity);
  }

  evaluate(rules: Rules, cause: Cause, nowMs: number): void {
    if (rules.isEmpty) return;
    const traits = traitsOf(this.contact);
    for (const rule of rules.bearingOn(traits, this.rows.keys())) {
      const match = rule.matches(traits, nowMs) ? lastChangeOf(rule, this.contact) : undefined;
      const rule_due_ms = rule.nextChangeMs(traits, nowMs);
      if (!match && rule_due_ms === null && !this.rows.has(rule.audience.id)) continue;
      const row = this.rowFor(rule.audience);
      const [rule_us, rule_order] = [match?.fact_us ?? null, match?.fact_order ?? 0];
      if (row.rule_us === rule_us && row.rule_order === rule_order && row.rule_due_ms === rule_due_ms)
        continue;
      const wasGranted = ruleGrantOf(row) !== undefined;
      this.keep(Object.assign(row, { rule_us, rule_order, rule_due_ms }));
      if (wasGranted !== (ruleGrantOf(row) !== undefined)) this.causes.set(row.audience_id, cause);
    }
  }

  /** Ends the changes. Returns all its IDs in the audiences that changed, and the IDs that came or went in all its audiences. */
  close(users: ReadonlySet<string>, audienceWithId: (id: number) => Audience): Touch[] {
    const touches: Touch[] = [];
    const touch = (id: number, userKeys: Iterable<string>, cause: Cause): void => {
      const [audience, row] = [audienceWithId(id), this.rows.get(id)];
      for (const userKey of userKeys) {
        const grants = row && users.has(userKey) ? grantsOf(row, audience) : [];
        touches.push({ userKey, audience, cause, through: { contact: this.contact.key, grants } });
      }
    };
    for (const { storedRows, usersBefore } of this.absorbed)
      for (const row of storedRows) touch(row.audience_id, usersBefore, this.describedBy!);
    for (const [id, row] of this.rows) {
      if (row.has_ids !== users.size > 0) this.keep(Object.assign(row, { has_ids: !row.has_ids }));
      const cause = this.causes.get(id);
      if (cause) touch(id, this.isStored ? users.union(this.usersBefore) : users, cause);
      else touch(id, users.symmetricDifference(this.usersBefore), this.describedBy!);
    }
    return touches;
  }

  private rowFor(audience: Audience): ContactMembership {
    return this.rows.get(audience.id) ?? blankContactMembership(this.contact.key, audience);
  }

  private keep(row: ContactMembership): void {
    this.rows.set(row.audience_id, row);
    this.changedRows.add(row);
  }
}
