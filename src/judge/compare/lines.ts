// Compares two texts line by line. A line is held as its offset, since a million strings would take hundreds of megabytes.
import { lineAt } from "../../base/words.js";
import { commonSubsequence, NONE } from "./subsequence.js";

/** A text whose lines can be reached by their index. A line includes its line end. */
export interface Lines {
  text: string;
  count: number;
  /** The offset at which each line starts, and then the length of the text. */
  starts: Int32Array;
}

/** Lines by their index; `to` is the first line behind the range. */
export type Range = [from: number, to: number];

/** A run of lines that both texts have, or the lines between two such runs. */
export interface Block {
  isSame: boolean;
  old: Range;
  now: Range;
}

export function linesOf(text: string): Lines {
  const starts = new Int32Array(lineAt(text, text.length) + 1);
  let count = 0;
  for (let start = 0; start < text.length; start = text.indexOf("\n", start) + 1 || text.length)
    starts[count++] = start;
  starts[count] = text.length;
  return { text, count, starts };
}

export const lineOf = ({ text, starts }: Lines, at: number): string => text.slice(starts[at], starts[at + 1]);

/** The lines of a range, but no more than `limit`. */
export const linesIn = (lines: Lines, [from, to]: Range, limit = to - from): string[] =>
  Array.from({ length: Math.min(to - from, limit) }, (_, at) => lineOf(lines, from + at));

/** The blocks that cover both texts, in order. Equal and changed blocks take turns. */
export function* blocksOf(before: Lines, after: Lines): Generator<Block> {
  const [olds, news] = numbered(before, after);
  const matches = commonSubsequence(olds, news, before.count + after.count);
  for (let [oldAt, newAt] = [0, 0]; oldAt < before.count || newAt < after.count; ) {
    const [oldFrom, newFrom] = [oldAt, newAt];
    const isSame = matches[oldAt] === newAt;
    if (isSame) {
      while (matches[oldAt] === newFrom + oldAt - oldFrom) oldAt++;
      newAt += oldAt - oldFrom;
    } else {
      while (matches[oldAt] === NONE) oldAt++;
      newAt = matches[oldAt] ?? after.count;
    }
    yield { isSame, old: [oldFrom, oldAt], now: [newFrom, newAt] };
  }
}

/** Numbers the lines of both texts in one row, and gives each line the number of the first line that equals it. */
function numbered(before: Lines, after: Lines): [Int32Array, Int32Array] {
  const total = before.count + after.count;
  const textOf = (number: number): string =>
    number < before.count ? lineOf(before, number) : lineOf(after, number - before.count);
  // A hash table with open addressing, which is never more than two thirds full.
  const table = new Int32Array(2 ** Math.ceil(Math.log2(total * 1.5 + 1))).fill(NONE);
  const mask = table.length - 1;
  const hashes = new Int32Array(total);
  const numbers = new Int32Array(total);
  for (let number = 0; number < total; number++) {
    const hash = number < before.count ? hashOf(before, number) : hashOf(after, number - before.count);
    hashes[number] = hash;
    let slot = hash & mask;
    for (let other = table[slot] as number; other !== NONE; other = table[slot] as number) {
      if (hashes[other] === hash && textOf(other) === textOf(number)) break;
      slot = (slot + 1) & mask;
    }
    if (table[slot] === NONE) table[slot] = number;
    numbers[number] = table[slot] as number;
  }
  return [numbers.subarray(0, before.count), numbers.subarray(before.count)];
}

/** FNV-1a, with its upper half folded into the lower bits, which choose the slot. */
function hashOf({ text, starts }: Lines, line: number): number {
  let hash = 0x811c9dc5 | 0;
  const end = starts[line + 1] as number;
  for (let at = starts[line] as number; at < end; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash ^ (hash >>> 16);
}
