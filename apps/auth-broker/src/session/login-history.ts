import { Injectable } from '@nestjs/common';
import { Database, type Sql } from '#database';
import { LoginRecord } from './entities.js';
import type { LoginOutcome, PastLogin } from './login-policy.js';

/** The last day's logins of all replicas, by Postgres's clock. */
@Injectable()
export class LoginHistory {
  constructor(private readonly database: Database) {}

  newestFirst(): Promise<PastLogin[]> {
    return this.database.query<PastLogin>(
      `SELECT credential, outcome, detail, extract(epoch FROM now() - at)::float8 * 1000 AS "ageMs"
       FROM logins ORDER BY id DESC`,
    );
  }

  /** Committed before Xandr is called, so that a pod that dies meanwhile has still spent its login. */
  async begin(credential: string): Promise<string> {
    await this.database.execute("DELETE FROM logins WHERE at < now() - interval '1 day'");
    const { identifiers } = await this.database.manager.insert(LoginRecord, {
      credential,
      outcome: 'unknown',
    });
    return identifiers[0]!.id as string;
  }

  /** The time moves to the reply's, which is never before the moment that Xandr counts from. */
  async end(sql: Sql, id: string, outcome: LoginOutcome, detail: string | null): Promise<void> {
    await sql.manager.update(LoginRecord, { id }, { outcome, detail, at: () => 'now()' });
  }

  /** Ends the pause after refusals, for a key that Xandr now knows. They still count towards the limit. */
  async forgiveRefusals(sql: Sql): Promise<void> {
    await sql.manager.update(LoginRecord, { outcome: 'refused' }, { credential: '' });
  }
}
