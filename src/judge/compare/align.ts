import { load } from "../../base/lazy.js";

/** Two items that correspond, or one that has no counterpart. */
export type Pair<T> = [before: T, after: T] | [before: T, after: undefined] | [before: undefined, after: T];

/** `diff` takes time by the square of the number of edits; past this many, a plainer method takes over. */
const MAX_EDITS = 600;

/** Pairs items with the same first key, in order; in the gaps between those, items with the same second key; and so on. */
export function align<T>(before: T[], after: T[], keys: ((item: T) => string)[]): Pair<T>[] {
  const pairs: Pair<T>[] = [];
  const fill = (olds: T[], news: T[], level: number): void => {
    const key = keys[level];
    if (!key || olds.length === 0 || news.length === 0) {
      for (const item of olds) pairs.push([item, undefined]);
      for (const item of news) pairs.push([undefined, item]);
      return;
    }
    let [nextOld, nextNew] = [0, 0];
    for (const [oldAt, newAt] of matches(olds.map(key), news.map(key))) {
      fill(olds.slice(nextOld, oldAt), news.slice(nextNew, newAt), level + 1);
      pairs.push([olds[oldAt] as T, news[newAt] as T]);
      [nextOld, nextNew] = [oldAt + 1, newAt + 1];
    }
    fill(olds.slice(nextOld), news.slice(nextNew), level + 1);
  };
  fill(before, after, 0);
  return pairs;
}

type Match = [before: number, after: number];

/** The positions of a long common subsequence. */
function matches(before: string[], after: string[]): Match[] {
  const shared = (keys: string[], others: string[]): number[] => {
    const present = new Set(others);
    return keys.map((key, at) => (present.has(key) ? at : -1)).filter((at) => at !== -1);
  };
  const [olds, news] = [shared(before, after), shared(after, before)];
  const [a, b] = [olds.map((at) => before[at] as string), news.map((at) => after[at] as string)];
  const isSame = a.length === b.length && a.every((key, at) => key === b[at]);
  const found = isSame ? a.map((_, at): Match => [at, at]) : (shortestEdit(a, b) ?? firstCome(a, b));
  return found.map(([oldAt, newAt]) => [olds[oldAt] as number, news[newAt] as number]);
}

function shortestEdit(before: string[], after: string[]): Match[] | undefined {
  const { diffArrays } = load("diff") as typeof import("diff");
  const parts = diffArrays(before, after, { maxEditLength: MAX_EDITS });
  if (!parts) return undefined;
  const found: Match[] = [];
  let [oldAt, newAt] = [0, 0];
  for (const { added, removed, count } of parts) {
    if (added) newAt += count;
    else if (removed) oldAt += count;
    else for (let left = count; left > 0; left--) found.push([oldAt++, newAt++]);
  }
  return found;
}

/** Linear, and right in what it matches, though it may match less than could be. */
function firstCome(before: string[], after: string[]): Match[] {
  const waiting = new Map<string, number[]>();
  for (let at = after.length - 1; at >= 0; at--) {
    const positions = waiting.get(after[at] as string) ?? [];
    positions.push(at);
    waiting.set(after[at] as string, positions);
  }
  const found: Match[] = [];
  for (const [oldAt, key] of before.entries()) {
    const positions = waiting.get(key) ?? [];
    const passed = found.at(-1)?.[1] ?? -1;
    let newAt = positions.pop();
    while (newAt !== undefined && newAt <= passed) newAt = positions.pop();
    if (newAt !== undefined) found.push([oldAt, newAt]);
  }
  return found;
}
