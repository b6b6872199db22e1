import { clausesOf, describe, type Formula, formulaOf } from '../conditions/formula.js';
import { readConditions } from '../conditions/read.js';
import type { LineItemFacts } from '../line-item.js';
import { byPriority, isActive, isDefault, type Split } from '../schema.js';
import type { Impression } from './impression.js';
import { judge } from './judge.js';
import { filterOf } from './line-item-filter.js';

export interface Step {
  name: string;
  /** `maybe`: it depends on the user's test group, or on something that cannot be told offline. */
  outcome: 'takes' | 'passes' | 'maybe';
  reasons: string[];
}

export interface Explanation {
  /** The first split that surely takes the impression. */
  split: string | null;
  /** Why the line item's own targeting keeps the impression from every split. */
  filtered_out: string[];
  steps: Step[];
}

/** Follows an impression down the splits, in Xandr's order, until one takes it. */
export function explain(splits: Split[], lineItem: LineItemFacts, impression: Impression): Explanation {
  const filter = clausesOf(formulaOf(filterOf(lineItem)));
  // What the description leaves out is taken to pass the line item, so that a short one will do.
  const described = filter.filter((clause) =>
    clause.kind === 'list' ? impression.values.has(clause.field) : isExclusion(clause),
  );
  const filtered_out = reasonsThat(false, described, impression);
  if (filtered_out.length > 0) return { split: null, filtered_out, steps: [] };
  const steps: Step[] = [];
  for (const { split } of byPriority(splits)) {
    const step = { name: split.name, ...tryOne(split, impression) };
    steps.push(step);
    if (step.outcome === 'takes') return { split: split.name, filtered_out, steps };
  }
  return { split: null, filtered_out, steps };
}

function isExclusion(clause: Formula): boolean {
  return clause.kind === 'member' && clause.action === 'exclude';
}

function reasonsThat(holds: boolean | undefined, clauses: Formula[], impression: Impression): string[] {
  return clauses.flatMap((clause) => {
    const verdict = judge(clause, impression);
    return verdict.holds === holds
      ? [`needs ${describe(clause)}${holds ? ', and' : ', but'} ${verdict.found}`]
      : [];
  });
}

function tryOne(split: Split, impression: Impression): Omit<Step, 'name'> {
  if (!isActive(split)) return { outcome: 'passes', reasons: ['it is inactive'] };
  const clauses = clausesOf(formulaOf(readConditions(split.conditions)));
  const failed = reasonsThat(false, clauses, impression);
  if (failed.length > 0) return { outcome: 'passes', reasons: failed };
  const doubts = reasonsThat(undefined, clauses, impression);
  const testGroup = split.user_test_group_percent ?? 100;
  if (testGroup < 100 && !isDefault(split))
    doubts.push(`it takes only its test group, ${testGroup}% of users`);
  if (doubts.length > 0) return { outcome: 'maybe', reasons: doubts };
  const reasons = clauses.length > 0 ? reasonsThat(true, clauses, impression) : ['it has no conditions'];
  if (split.allocation_percent === 0) reasons.push('it is allocated 0%, so nothing is served');
  return { outcome: 'takes', reasons };
}
