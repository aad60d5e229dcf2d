// Finds what two sequences have in common. It works on typed arrays, since a sequence may be a million lines long.
import { load } from "../../base/lazy.js";

/** `diff` takes time by the square of the number of edits; past this many, `firstCome` takes over. */
const MAX_EDITS = 600;

/** In place of a position: there is none. */
export const NONE = -1;

/**
 * A long common subsequence. Each item is a number below `kinds`, and equal items have the same number. The result
 * has, for each item of `before`, the position of its match in `after`, or `NONE`.
 */
export function commonSubsequence(before: Int32Array, after: Int32Array, kinds: number): Int32Array {
  // An item that only one side has can match nothing, and leaving it out saves `diff` an edit.
  const [oldPositions, newPositions] = [sharedPositions(before, after, kinds), sharedPositions(after, before, kinds)];
  const olds = oldPositions.map((at) => before[at] as number);
  const news = newPositions.map((at) => after[at] as number);
  const isSame = olds.length === news.length && olds.every((item, at) => item === news[at]);
  const found = isSame ? olds.map((_, at) => at) : (shortestEdit(olds, news) ?? firstCome(olds, news, kinds));
  const matches = new Int32Array(before.length).fill(NONE);
  found.forEach((newAt, oldAt) => {
    if (newAt !== NONE) matches[oldPositions[oldAt] as number] = newPositions[newAt] as number;
  });
  return matches;
}

/** The positions of the items that also occur in `others`. */
function sharedPositions(items: Int32Array, others: Int32Array, kinds: number): Int32Array {
  const isPresent = new Uint8Array(kinds);
  for (let at = 0; at < others.length; at++) isPresent[others[at] as number] = 1;
  const positions = new Int32Array(items.length);
  let count = 0;
  for (let at = 0; at < items.length; at++) if (isPresent[items[at] as number]) positions[count++] = at;
  return positions.subarray(0, count);
}

function shortestEdit(before: Int32Array, after: Int32Array): Int32Array | undefined {
  const { diffArrays } = load("diff") as typeof import("diff");
  const parts = diffArrays(Array.from(before), Array.from(after), { maxEditLength: MAX_EDITS });
  if (!parts) return undefined;
  const matches = new Int32Array(before.length).fill(NONE);
  let [oldAt, newAt] = [0, 0];
  for (const { added, removed, count } of parts) {
    if (added) newAt += count;
    else if (removed) oldAt += count;
    else for (let left = count; left > 0; left--) matches[oldAt++] = newAt++;
  }
  return matches;
}

/** Matches each item with the first equal item behind the last match. This takes linear time, but may miss matches. */
function firstCome(before: Int32Array, after: Int32Array, kinds: number): Int32Array {
  const firstOfKind = new Int32Array(kinds).fill(NONE);
  const nextEqual = new Int32Array(after.length);
  for (let at = after.length - 1; at >= 0; at--) {
    nextEqual[at] = firstOfKind[after[at] as number] as number;
    firstOfKind[after[at] as number] = at;
  }
  let lastMatch = NONE;
  return before.map((item) => {
    let newAt = firstOfKind[item] as number;
    while (newAt !== NONE && newAt <= lastMatch) newAt = nextEqual[newAt] as number;
    firstOfKind[item] = newAt;
    if (newAt !== NONE) lastMatch = newAt;
    return newAt;
  });
}
