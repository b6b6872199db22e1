import type { BoundCondition, ListCondition, Member } from '../conditions/condition.js';
import { type Formula, identityOf } from '../conditions/formula.js';
import { meetsBound } from './implies.js';
import type { Impression } from './impression.js';

export interface Verdict {
  /** Undefined when it cannot be told offline. */
  holds: boolean | undefined;
  /** What the impression has that decided it. */
  found: string;
}

export function judge(formula: Formula, impression: Impression): Verdict {
  if (formula.kind === 'list') return judgeList(formula, impression);
  if (formula.kind === 'bound') return judgeBound(formula, impression);
  if (formula.kind === 'opaque') return { holds: undefined, found: 'the condition cannot be read' };
  if (formula.kind === 'member') {
    const { holds, found } = (formula.field === 'key_group' ? judgeKey : judgeAudience)(formula, impression);
    return { holds: holds === (formula.action === 'include'), found };
  }
  const verdicts = formula.parts.map((part) => judge(part, impression));
  const decisive = formula.kind === 'or';
  return (
    verdicts.find(({ holds }) => holds === decisive) ??
    verdicts.find(({ holds }) => holds === undefined) ?? {
      holds: !decisive,
      found: [...new Set(verdicts.map(({ found }) => found))].join(', and '),
    }
  );
}

function judgeList({ field, operator, values }: ListCondition, impression: Impression): Verdict {
  // `creative` chooses what to show, and tests nothing.
  if (field === 'creative') return { holds: true, found: 'any impression will do' };
  const given = impression.values.get(field) ?? [];
  const found = given.length > 0 ? `${field} is ${given.join(', ')}` : `no ${field} is given`;
  const identities = new Set(given.map(identityOf));
  const isListed = values[operator.endsWith('all') ? 'every' : 'some']((value) =>
    identities.has(identityOf(value)),
  );
  const hasOtherForm =
    given.length > 0 && values.some((value) => given.every((each) => typeof each !== typeof value));
  if (!isListed && hasOtherForm)
    return {
      holds: undefined,
      found: `${found}, and ids cannot be compared with names offline; give ${field} in both forms`,
    };
  return { holds: isListed !== operator.startsWith('not'), found };
}

function judgeBound(bound: BoundCondition, impression: Impression): Verdict {
  const { field } = bound;
  const given = impression.values.get(field)?.at(-1) ?? (field.endsWith('_frequency') ? 0 : undefined);
  if (given === undefined) return { holds: false, found: `no ${field} is given` };
  return { holds: meetsBound(Number(given), bound), found: `${field} is ${given}` };
}

function isBetween(low: number | undefined, value: number, high: number | undefined): boolean {
  return (low === undefined || value > low) && (high === undefined || value < high);
}

function judgeAudience(member: Member, { audiences }: Impression): Verdict {
  const membership = audiences.get(identityOf(member.of));
  if (!membership) return { holds: false, found: `the user is not in ${member.of}` };
  const { age, value } = membership;
  const holds =
    age >= (member.start_minutes ?? 0) &&
    age <= (member.expire_minutes ?? Infinity) &&
    (member.equals?.includes(value) ?? true) &&
    // As Xandr's page has it for segments, against the names.
    isBetween(member.value_less, value, member.value_greater);
  return { holds, found: `the user has been in ${member.of} for ${age} minutes, with the value ${value}` };
}

function judgeKey({ of, equals, value_greater, value_less }: Member, { values }: Impression): Verdict {
  const given = (values.get(`key.${identityOf(of)}`) ?? []).map(String);
  const holds = given.some((text) =>
    equals
      ? equals.some((value) => identityOf(String(value)) === identityOf(text))
      : isBetween(value_greater, Number(text), value_less),
  );
  return { holds, found: given.length > 0 ? `key.${of} is ${given.join(', ')}` : `no key.${of} is given` };
}
