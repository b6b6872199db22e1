import { isDeepStrictEqual } from 'node:util';
import { describe, formulaOf } from '../conditions/formula.js';
import { readConditions } from '../conditions/read.js';
import { creativeIdsOf } from '../schema.js';
import { Directory } from './directory.js';
import { conditionsFingerprint } from './echoes.js';
import type { XandrSplit } from './xandr-split.js';

export interface SplitChange {
  /** Such as `splits["Phones"].bid_modifier`, or `splits["Phones"]` for one that comes or goes. */
  field: string;
  before: unknown;
  after: unknown;
}

function pathOf({ name }: XandrSplit): string {
  return `splits[${JSON.stringify(name)}]`;
}

/** A split's fields as a person reads them. */
function shown(split: XandrSplit, directory: Directory): Record<string, unknown> {
  const conditions = describe(formulaOf(directory.translate(readConditions(split.conditions), 'name')));
  const creatives = creativeIdsOf(split).sort((a, b) => a - b);
  return { ...split, creatives, conditions: split.is_default ? null : conditions };
}

function summary(split: XandrSplit, directory: Directory): Record<string, unknown> {
  const { name: _, is_default: __, ...fields } = shown(split, directory);
  const isTelling = ([field, value]: [string, unknown]): boolean =>
    value != null &&
    value !== 'unconstrained' &&
    !isDeepStrictEqual(value, []) &&
    !(field === 'active' && value);
  return Object.fromEntries(Object.entries(fields).filter(isTelling));
}

export function changesOf(before: XandrSplit, after: XandrSplit, directory: Directory): SplitChange[] {
  const [old, next] = [shown(before, directory), shown(after, directory)];
  const differs = (field: string): boolean =>
    field === 'conditions'
      ? conditionsFingerprint(before) !== conditionsFingerprint(after)
      : !isDeepStrictEqual(old[field] ?? null, next[field] ?? null);
  // Xandr's reply leaves these out of the default, so they would look changed for ever.
  const isUnreported = (field: string): boolean =>
    before.is_default && field.startsWith('creative') && isDeepStrictEqual(old[field], []);
  return Object.keys(next)
    .filter((field) => differs(field) && !isUnreported(field))
    .map((field) => ({
      field: `${pathOf(after)}.${field}`,
      before: old[field] ?? null,
      after: next[field] ?? null,
    }));
}

/** The difference between two sets, whose splits are paired by id. */
export function changesBetween(
  before: XandrSplit[],
  after: XandrSplit[],
  directory = new Directory(),
): SplitChange[] {
  const keptIds = new Set(after.map(({ id }) => id));
  const removed = before.filter(({ id }) => !keptIds.has(id));
  return [
    ...after.flatMap((split) => {
      const held = before.find(({ id }) => id === split.id);
      return held
        ? changesOf(held, split, directory)
        : [{ field: pathOf(split), before: null, after: summary(split, directory) }];
    }),
    ...removed.map((split) => ({ field: pathOf(split), before: summary(split, directory), after: null })),
  ];
}
