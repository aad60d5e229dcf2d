import type { History } from "./history.js";

export type Verdict = "good" | "bad" | "skip";

export interface Tester {
  /** True if a verdict on this candidate needs no build. */
  isKnown(candidate: string): boolean;
  /** `left` is how many candidates are still in question. */
  test(candidate: string, left: number): Promise<Verdict>;
}

export interface Boundary {
  /** The latest candidate that proved good. */
  good: string;
  /** The earliest that proved bad. */
  bad: string;
  /** Those between that could not be tested. If there are none, `bad` is the first bad one. */
  untested: string[];
}

/** Narrows the range from the history's good end to `last`, which is bad. */
export async function search(history: History, last: string, tester: Tester): Promise<Boundary> {
  const goods = [history.good];
  const skipped = new Set<string>();
  let bad = last;
  for (let skipsInRow = 0; ; ) {
    const range = history.between(goods, bad);
    const open = range.filter((candidate) => !skipped.has(candidate));
    // Broken candidates come in runs, so each skip in a row moves the next try further from the middle.
    const next = open.find(tester.isKnown) ?? open[Math.min(2 ** skipsInRow - 1, open.length >> 1)];
    if (next === undefined) return { good: goods.at(-1) as string, bad, untested: range };
    const verdict = await tester.test(next, open.length);
    skipsInRow = verdict === "skip" ? skipsInRow + 1 : 0;
    if (verdict === "skip") skipped.add(next);
    else if (verdict === "good") goods.push(next);
    else bad = next;
  }
}
