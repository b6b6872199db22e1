import type { ArrivedEvent } from '../model/arrived-event.js';
import { ruleGrantOf } from '../model/contact-membership.js';
import { RECOVERED, type Membership } from '../model/decide.js';
import { readContactMemberships } from '../store/contact-memberships.js';
import { readLinks } from '../store/contact-users.js';
import { readMemberships } from '../store/memberships.js';
import { takeDoubtfulPairs } from '../store/repair.js';
import { applyEvents } from '../writer/apply-events.js';
import type { MembershipWriter } from '../writer/membership-writer.js';
import { revisit } from '../writer/revisit.js';

const PAIRS_PER_STEP = 5000;

/**
 * A rule took these users out, for a change of traits that the restore may have lost. Where a contact's older traits
 * still match, a removal by contact stands in for that change: it ends when one of the rule's traits is sent again.
 */
async function outrankOldTraits(writer: MembershipWriter, removed: Membership[]): Promise<void> {
  const { transaction, audiences } = writer;
  const links = await readLinks(
    transaction,
    removed.map((row) => row.user_key),
  );
  const held = await readContactMemberships(transaction, [...new Set(links.map(({ contact }) => contact))]);
  const matching = Map.groupBy(
    held.filter((row) => !row.added && ruleGrantOf(row)),
    ({ contact }) => contact,
  );
  const linksOf = Map.groupBy(links, ({ user_key }) => user_key);
  await audiences.loadIds(removed.map((row) => row.audience_id));
  const removals = removed.flatMap(({ user_key, audience_id, fact_us }) =>
    (linksOf.get(user_key) ?? [])
      .flatMap(({ contact }) => matching.get(contact) ?? [])
      .filter((row) => row.audience_id === audience_id && row.rule_us! <= fact_us)
      .map(({ contact }): ArrivedEvent => ({
        origin: 'recovery',
        arrivedUs: Date.now() * 1000,
        order: 1,
        event: {
          id: RECOVERED,
          action: 'remove',
          contact,
          audience: audiences.withId(audience_id).key,
          occurredUs: fact_us,
        },
      })),
  );
  await applyEvents(writer, removals);
}

/** Settles, and publishes again, some of the pairs that were taken back from Kafka or held back meanwhile. */
export async function settleDoubts(writer: MembershipWriter): Promise<void> {
  const pairs = await takeDoubtfulPairs(writer.transaction, PAIRS_PER_STEP);
  const stored = await readMemberships(
    writer.transaction,
    pairs.map(({ user_key, audience_id }) => ({ userKey: user_key, audience: { id: audience_id } })),
  );
  const rows = [...stored.values()].map(({ row }) => row);
  await outrankOldTraits(
    writer,
    rows.filter((row) => row.source_id === RECOVERED && row.reason === 'rule' && !row.member),
  );
  await revisit(writer, pairs, 'resync');
}
