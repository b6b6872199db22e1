import { blankConsent, type Consent } from './consent.js';

function linkOneWay(consents: Map<string, Consent>, from: string, to: string, us: number): void {
  if (!consents.has(from)) consents.set(from, blankConsent(from));
  const consent = consents.get(from)!;
  consent.links = { ...consent.links, [to]: Math.min(us, consent.links?.[to] ?? Infinity) };
}

/** Notes in both rows that two subjects have been one person since a time. */
export function link(consents: Map<string, Consent>, a: string, b: string, us: number): void {
  if (a === b) return;
  linkOneWay(consents, a, b, us);
  linkOneWay(consents, b, a, us);
}

/**
 * Rows come back from Kafka one by one, so a restore can leave one side of a merge without the other.
 * Returns the subjects that lacked their side.
 */
export function completeLinks(consents: Map<string, Consent>): string[] {
  const completed: string[] = [];
  for (const { subject, links } of [...consents.values()])
    for (const [other, us] of Object.entries(links ?? {})) {
      if (consents.get(other)?.links?.[subject] !== undefined) continue;
      linkOneWay(consents, other, subject, us);
      completed.push(other);
    }
  return completed;
}
