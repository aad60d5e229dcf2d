import { commonSubsequence, NONE } from "./subsequence.js";

/** Two items that correspond, or an item that has no counterpart. */
export type Pair<T> = [before: T, after: T] | [before: T, after: undefined] | [before: undefined, after: T];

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
    if (olds.length === 1 && news.length === 1) {
      // Any equal key pairs two lone items. The last keys are tried first, since the first may be a whole large message.
      const [old, now] = [olds[0] as T, news[0] as T];
      if (keys.slice(level).findLast((each) => each(old) === each(now))) pairs.push([old, now]);
      else fill(olds, news, keys.length);
      return;
    }
    let [nextOld, nextNew] = [0, 0];
    matchesBy(key, olds, news).forEach((newAt, oldAt) => {
      if (newAt === NONE) return;
      if (nextOld < oldAt || nextNew < newAt) fill(olds.slice(nextOld, oldAt), news.slice(nextNew, newAt), level + 1);
      pairs.push([olds[oldAt] as T, news[newAt] as T]);
      [nextOld, nextNew] = [oldAt + 1, newAt + 1];
    });
    fill(olds.slice(nextOld), news.slice(nextNew), level + 1);
  };
  fill(before, after, 0);
  return pairs;
}

function matchesBy<T>(key: (item: T) => string, before: T[], after: T[]): Int32Array {
  const numbers = new Map<string, number>();
  const numberOf = (item: T): number => {
    const text = key(item);
    const number = numbers.get(text) ?? numbers.size;
    if (number === numbers.size) numbers.set(text, number);
    return number;
  };
  const [olds, news] = [new Int32Array(before.map(numberOf)), new Int32Array(after.map(numberOf))];
  return commonSubsequence(olds, news, numbers.size);
}
