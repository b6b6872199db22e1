import type { Infrastructure } from '../../support/workspace.js';
import type { Seeded } from '../data/seeded.js';
import type { Report } from './report.js';

/** What every measure is given. */
export class Bench {
  private readonly results = new Map<unknown, Promise<unknown>>();

  constructor(
    readonly infrastructure: Infrastructure & { kafkaPid?: number; postgresPid?: number },
    readonly seeded: Seeded,
    readonly report: Report,
    readonly dir: string,
    readonly scale: number,
  ) {}

  /** A count of the full-size run, at this run's scale. */
  scaled(count: number): number {
    return Math.max(100, Math.round(count * this.scale));
  }

  /** Measures share baselines, and each runs once. */
  once<Result>(measure: (bench: Bench) => Promise<Result>): Promise<Result> {
    if (!this.results.has(measure)) this.results.set(measure, measure(this));
    return this.results.get(measure) as Promise<Result>;
  }
}

export async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const startedAt = performance.now();
  await work();
  return (performance.now() - startedAt) / 1000;
}

export function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1]!;
}

export function median(values: number[]): number {
  return percentile(values, 0.5);
}
