import type { MembershipChange } from '#contracts';
import { blankMembership } from '../model/decide.js';
import { isNews, takeBack } from '../model/take-back.js';
import { readUserConsents } from '../store/consents.js';
import { Movements } from '../store/history.js';
import { readMemberships, writeMemberships, type MembershipWrite } from '../store/memberships.js';
import type { Pair } from '../store/pairs.js';
import { doubtPairs } from '../store/repair.js';
import type { MembershipWriter } from '../writer/membership-writer.js';

/** Stores published changes that the tables do not show. Resolves to the number of pairs that only a restore explains. */
export async function takeBackChanges(
  writer: MembershipWriter,
  changes: MembershipChange[],
): Promise<number> {
  const { transaction, audiences, hasher } = writer;
  await audiences.ensure(
    changes.map(({ audience }) => audience),
    true,
  );
  const histories = [
    ...Map.groupBy(changes, ({ audience, user_key }) => `${audience.toLowerCase()} ${user_key}`).values(),
  ];
  const pairs = histories.map(([first]) => ({
    userKey: first!.user_key,
    audience: audiences.named(first!.audience)!,
  }));
  const stored = await readMemberships(transaction, pairs);
  const consents = await readUserConsents(
    transaction,
    hasher,
    pairs.map(({ userKey }) => userKey),
  );

  const [writes, movements, changed] = [[] as MembershipWrite[], new Movements(), [] as Pair[]];
  const dueMs = Date.now() + writer.markerRetentionMs;
  let lacked = 0;
  for (const [index, pair] of pairs.entries()) {
    const found = stored.get(index);
    const before = found?.row ?? blankMembership(pair);
    const news = histories[index]!.filter((change) => isNews(change, before)).sort(
      (a, b) => a.version - b.version,
    );
    if (news.length === 0) continue;
    const next = news.reduce((row, change) => takeBack(row, change, dueMs), before);
    writes.push({ next, write: found ? 'update' : 'insert', stored: found });
    movements.count(pair.audience.id, +next.member - +before.member);
    changed.push(pair);
    // An erasure leaves no row, so a mere repeat of an erased user's changes looks new as well.
    if (found || (consents.get(pair.userKey) !== 'erased' && next.reason !== 'erase')) lacked++;
  }
  await writeMemberships(transaction, writes);
  await movements.save(transaction);
  await doubtPairs(transaction, changed);
  return lacked;
}
