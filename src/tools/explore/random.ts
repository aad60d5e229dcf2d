import { createHash } from "node:crypto";

/** Choices that are the same for the same seed, on any machine. */
export class Random {
  private readonly seed: string;
  private drawn = 0;

  constructor(seed: string) {
    this.seed = seed;
  }

  /** A whole number from 0 to `limit - 1`. */
  below(limit: number): number {
    return (
      createHash("sha256")
        .update(`${this.seed} ${this.drawn++}`)
        .digest()
        .readUInt32BE() % limit
    );
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  pick<T>(items: readonly T[]): T {
    if (items.length === 0) throw new RangeError("there is nothing to pick from");
    return items[this.below(items.length)] as T;
  }

  shuffled<T>(items: readonly T[]): T[] {
    const keyed = items.map((item) => ({ item, key: this.below(2 ** 30) }));
    return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
  }

  /** Keeps each member with a chance of one in `count`. */
  someOf<T>(members: Record<string, T>, count = 2): Record<string, T> {
    return Object.fromEntries(Object.entries(members).filter(() => this.oneIn(count)));
  }
}
