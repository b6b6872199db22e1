import { createHash } from 'node:crypto';

/** A seeded stream of numbers (xorshift32). Each `name` has its own, so that one consumer cannot shift another's. */
export class Random {
  private state: number;

  constructor(seed: number, name: string) {
    this.state = createHash('sha256').update(`${seed} ${name}`).digest().readInt32LE() || 1;
  }

  /** A whole number from 0 to `limit` - 1. */
  below(limit: number): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return Math.floor(((this.state >>> 0) / 2 ** 32) * limit);
  }

  percent(chance: number): boolean {
    return this.below(100) < chance;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)]!;
  }

  shuffled<Item>(items: readonly Item[]): Item[] {
    const left = [...items];
    return items.map(() => left.splice(this.below(left.length), 1)[0]!);
  }
}
