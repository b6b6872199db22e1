import { queryJson, type Sql } from '#database';
import { InvalidInput, quote } from '#identity';
import type { Audience } from '../model/audience.js';
import { Rules } from '../model/rule.js';
import { FENCE_US } from './fences.js';

const ALL = `SELECT *, ${FENCE_US} FROM audiences`;

export function unknownAudience(key: string): InvalidInput {
  return new InvalidInput(
    'unknown_audience',
    `there is no audience ${quote(key)}, and FLIGHTLINE_CREATE_AUDIENCES is off; declare it in an Audience manifest`,
  );
}

/** The audiences that one transaction has used, each read once. */
export class AudienceCatalog {
  private readonly byKey = new Map<string, Audience>();
  private readonly byId = new Map<number, Audience>();
  private allRules?: Rules;

  constructor(
    private readonly sql: Sql,
    private readonly mayCreate: boolean,
  ) {}

  /** After `load` or `ensure`. */
  named(key: string): Audience | undefined {
    return this.byKey.get(key) ?? this.byKey.get(key.toLowerCase());
  }

  /** After `loadIds`. */
  withId(id: number): Audience {
    return this.byId.get(id)!;
  }

  async load(keys: Iterable<string>): Promise<void> {
    const missing = this.missing(keys).map((key) => key.toLowerCase());
    if (missing.length > 0) await this.read(`${ALL} WHERE lower(key) = ANY ($1)`, [missing]);
  }

  /** Loads, and creates those that are new if the setting allows. */
  async ensure(keys: string[], mayCreate = this.mayCreate): Promise<void> {
    await this.load(keys);
    const missing = this.missing(keys);
    if (!mayCreate || missing.length === 0) return;
    await this.read(
      `INSERT INTO audiences (key) SELECT unnest($1::text[]) ON CONFLICT DO NOTHING RETURNING *, ${FENCE_US}`,
      [missing],
    );
  }

  async loadIds(ids: number[]): Promise<void> {
    const missing = [...new Set(ids)].filter((id) => !this.byId.has(id));
    if (missing.length > 0) await this.read(`${ALL} WHERE id = ANY ($1)`, [missing]);
  }

  async loadId(id: number): Promise<Audience> {
    await this.loadIds([id]);
    return this.withId(id);
  }

  adopted(): Promise<Audience[]> {
    return this.read(`${ALL} WHERE adopted`);
  }

  async rules(): Promise<Rules> {
    return (this.allRules ??= new Rules(await this.read(`${ALL} WHERE rule IS NOT NULL`)));
  }

  private missing(keys: Iterable<string>): string[] {
    return [...new Set(keys)].filter((key) => !this.named(key));
  }

  private async read(statement: string, values?: unknown[]): Promise<Audience[]> {
    return (await queryJson<Audience>(this.sql, statement, values)).map((row) => {
      const audience = this.byId.get(row.id) ?? row;
      this.byId.set(audience.id, audience);
      this.byKey.set(audience.key.toLowerCase(), audience);
      return audience;
    });
  }
}
