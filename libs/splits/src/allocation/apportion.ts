const UNITS = 1e9;

/** Adds decimals as they are written, so that 33.3 + 33.3 + 33.4 is 100. */
export function exactSum(numbers: number[]): number {
  return numbers.reduce((sum, each) => sum + Math.round(each * UNITS), 0) / UNITS;
}

/** Whole parts in proportion to the weights that add up to exactly `total`, by largest remainder. */
export function apportion(total: number, weights: number[]): number[] {
  const scaled = weights.map((weight) => BigInt(Math.round(weight * UNITS)));
  const whole = scaled.reduce((sum, weight) => sum + weight, 0n);
  if (whole === 0n) return weights.map(() => 0);
  const parts = scaled.map((weight) => {
    const product = BigInt(total) * weight;
    return { share: Number(product / whole), remainder: product % whole };
  });
  const left = total - parts.reduce((sum, { share }) => sum + share, 0);
  for (const part of parts.toSorted((a, b) => Number(b.remainder - a.remainder)).slice(0, left)) part.share++;
  return parts.map(({ share }) => share);
}
