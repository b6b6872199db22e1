import type { Audience } from './audience.js';
import type { Contact } from './contact.js';
import { compareStamps, NO_FACT, type Fact, type Stamp } from './fact.js';
import type { Rule } from './rule.js';

/** A row of `contact_memberships`: the latest add or remove by contact, and whether the audience's rule matches. */
export interface ContactMembership extends Fact {
  contact: string;
  audience_id: number;
  /** When the traits that the rule reads last changed; null while it does not match. */
  rule_us: number | null;
  rule_order: number;
  /** When the rule's answer will change by the passing of time alone. */
  rule_due_ms: number | null;
  /** Whether the contact has an ID, without which it reaches nobody. */
  has_ids: boolean;
  /** Null while the row keeps its contact in the audience. */
  prune_ms: number | null;
}

export function blankContactMembership(contact: string, audience: Audience): ContactMembership {
  return {
    ...NO_FACT,
    contact,
    audience_id: audience.id,
    rule_us: null,
    rule_order: 0,
    rule_due_ms: null,
    has_ids: true,
    prune_ms: null,
  };
}

/** When the traits that the rule reads last changed. */
export function lastChangeOf(rule: Rule, contact: Contact): Stamp {
  let latest: Stamp = { fact_us: 0, fact_order: 0 };
  for (const name of rule.traits) {
    const trait = contact.traits.get(name);
    if (trait && compareStamps(trait, false, latest, false) > 0) latest = trait;
  }
  return latest;
}

/** A `remove` by contact outranks the rule until one of the rule's traits is sent again. */
export function ruleGrantOf(row: ContactMembership): Fact | undefined {
  if (row.rule_us === null) return undefined;
  const grant = { ...NO_FACT, added: true, fact_us: row.rule_us, fact_order: row.rule_order };
  return row.added || compareStamps(grant, false, row, true) > 0 ? grant : undefined;
}

/** What the row gives each of the contact's IDs. */
export function grantsOf(row: ContactMembership, audience: Audience): Fact[] {
  const byRule = ruleGrantOf(row);
  const byAdd = row.added && row.fact_us > (audience.snapshot_us ?? -1);
  const grants: Fact[] = byAdd ? [row] : [];
  if (byRule) grants.push(byRule);
  return grants;
}

export function pruneTimeOf(row: ContactMembership, nowMs: number, retentionMs: number): number | null {
  if (row.rule_us !== null || row.rule_due_ms !== null || (row.added && row.expires_ms === null)) return null;
  return Math.max(nowMs, row.expires_ms ?? 0, Math.floor(row.fact_us / 1000)) + retentionMs;
}
