import { compileWhere } from '#expression';
import type { AudienceCatalog } from '../audiences/audience-catalog.js';
import type { Audience } from '../audiences/audience.js';
import type { Rule } from '../contacts/contact-membership.js';

/** An audience whose rule was taken away gets one that matches nobody. */
export function ruleOf(audience: Audience): Rule {
  return audience.rule === null
    ? { audience, traits: [], matches: () => false }
    : { audience, ...compileWhere(audience.rule) };
}

export async function readRules(audiences: AudienceCatalog): Promise<Rule[]> {
  return (await audiences.withRules()).map(ruleOf);
}
