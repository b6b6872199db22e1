import { isDefault, type Split } from '../schema.js';
import { type Echoes, sameConditions } from './echoes.js';
import type { XandrSplit } from './xandr-split.js';

/** For each wanted split, the one in Xandr whose id it keeps. The surest signs are tried first. */
export function matchSplits(wanted: Split[], held: XandrSplit[], echoes: Echoes): (XandrSplit | undefined)[] {
  const heldNames = new Set(held.map(({ name }) => name));
  const signs: ((split: Split, candidate: XandrSplit) => boolean)[] = [
    (split, candidate) => split.id === candidate.id,
    (split, candidate) => isDefault(split) && candidate.is_default,
    // Once the new name is there, the rename is done and the old name is free for another split.
    (split, candidate) => split.renamed_from === candidate.name && !heldNames.has(split.name),
    (split, candidate) => split.name === candidate.name,
    (split, candidate) => Boolean(split.conditions?.length) && sameConditions(split, candidate, echoes),
  ];
  const matches: (XandrSplit | undefined)[] = wanted.map(() => undefined);
  const free = new Set(held);
  for (const [rank, sign] of signs.entries())
    for (const [index, split] of wanted.entries()) {
      if (matches[index] || (rank > 0 && split.id !== undefined)) continue;
      const match = free
        .values()
        .find((candidate) => candidate.is_default === isDefault(split) && sign(split, candidate));
      matches[index] = match;
      if (match) free.delete(match);
    }
  return matches;
}
