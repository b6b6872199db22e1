import type { Traits } from '#contracts';
import { compileWhere, WhereIndex, type Where } from '#expression';
import type { Audience } from './audience.js';

export interface Rule extends Where {
  audience: Audience;
}

/** An audience whose rule was taken away gets one that matches nobody. */
function ruleOf(audience: Audience): Rule {
  return audience.rule === null
    ? { audience, traits: [], gates: [], matches: () => false, nextChangeMs: () => null }
    : { audience, ...compileWhere(audience.rule) };
}

/** The rules of some audiences. */
export class Rules {
  private readonly index: WhereIndex<Rule>;
  private readonly byAudience: Map<number, Rule>;

  constructor(audiences: Audience[]) {
    this.byAudience = new Map(audiences.map((audience) => [audience.id, ruleOf(audience)]));
    this.index = new WhereIndex([...this.byAudience.values()]);
  }

  get isEmpty(): boolean {
    return this.byAudience.size === 0;
  }

  /** Those that a contact may match, and those of the audiences that it may have to leave. */
  bearingOn(traits: Traits, audienceIds: Iterable<number>): Set<Rule> {
    const rules = new Set(this.index.candidates(traits));
    for (const id of audienceIds) if (this.byAudience.has(id)) rules.add(this.byAudience.get(id)!);
    return rules;
  }
}
