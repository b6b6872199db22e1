import { queryJson, upsertRows, type Sql } from '#database';
import type { Consent, ConsentState } from '../model/consent.js';
import type { SubjectHasher } from './subject-hasher.js';

export function readConsents(sql: Sql, subjects: string[]): Promise<Consent[]> {
  return queryJson(
    sql,
    `SELECT stored.* FROM unnest(string_to_array($1, ',')) AS wanted, LATERAL (
       SELECT subject, state, fact_us, fact_order, source_id, statements, links, home FROM consents WHERE subject = wanted LIMIT 1
     ) stored`,
    [[...new Set(subjects)].join()],
  );
}

export function saveConsents(sql: Sql, consents: Consent[]): Promise<void> {
  return upsertRows(sql, 'consents', ['subject'], consents);
}

/** The users who have withdrawn, themselves or through a contact. */
export async function readUserConsents(
  sql: Sql,
  hasher: SubjectHasher,
  userKeys: string[],
): Promise<Map<string, ConsentState>> {
  const anyone = await sql.query("SELECT FROM consents WHERE state <> 'opted_in' ORDER BY subject LIMIT 1");
  if (anyone.length === 0) return new Map();
  const users: string[] = [];
  const subjects = [...new Set(userKeys)].flatMap((userKey) => {
    const all = hasher.allOfUser(userKey);
    users.push(...all.map(() => userKey));
    return all;
  });
  // 'erased' sorts before 'opted_out', and outranks it. A restore can leave a hold whose contact has opted in again.
  const found = await queryJson<{ place: number; state: ConsentState }>(
    sql,
    `SELECT place, min(state) AS state
     FROM unnest(string_to_array($1, ',')) WITH ORDINALITY AS wanted (subject, place), LATERAL (
       SELECT state FROM consents WHERE subject = wanted.subject AND state <> 'opted_in'
       UNION ALL
       SELECT (SELECT state FROM consents WHERE subject = holds.holder) FROM holds WHERE subject = wanted.subject
       OFFSET 0
     ) found WHERE state <> 'opted_in' GROUP BY place ORDER BY 2 DESC`,
    [subjects.join()],
  );
  return new Map(found.map(({ place, state }) => [users[place - 1]!, state]));
}
