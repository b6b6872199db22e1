import { InvalidInput, quote } from '#identity';
import { isActive, isDefault, type Split } from '../schema.js';
import { apportion } from './apportion.js';

const HUNDREDTHS = 100;

function refuse(reason: string): never {
  throw new InvalidInput('invalid_rebalance', reason);
}

/** Every split's allocation once one has `percent` and the others keep their proportions. */
export function rebalance(splits: Split[], name: string, percent: number): number[] {
  const [chosen, namesake] = splits.filter((split) => split.name === name);
  if (!chosen)
    refuse(
      `no split is named ${quote(name)}; there are ${splits.map((split) => quote(split.name)).join(', ')}`,
    );
  if (namesake) refuse(`several splits are named ${quote(name)}; rename one`);
  const share = Math.round(percent * HUNDREDTHS);
  if (!(percent >= 0 && percent <= 100) || share / HUNDREDTHS !== percent)
    refuse(`a share is a number from 0 to 100 with at most two decimals, not ${percent}`);
  if (share > 0 && !isActive(chosen)) refuse(`the split ${quote(name)} is inactive; activate it first`);
  const others = splits.filter((split) => split !== chosen && isActive(split));
  const rest = 100 * HUNDREDTHS - share;
  if (rest > 0 && others.length === 0)
    refuse(`no other split is active to take the other ${rest / HUNDREDTHS}%`);
  const shares = apportion(rest, weightsOf(others));
  return splits.map(
    (split) => (split === chosen ? share : (shares[others.indexOf(split)] ?? 0)) / HUNDREDTHS,
  );
}

function weightsOf(others: Split[]): number[] {
  const weights = others.map((split) => split.allocation_percent ?? 0);
  if (weights.some((weight) => weight > 0)) return weights;
  // With no proportions to keep they share evenly, but a default held at 0 is meant not to serve.
  return others.map((split) =>
    isDefault(split) && split.allocation_percent === 0 && others.length > 1 ? 0 : 1,
  );
}
