import { groupBy } from "../../base/group.js";
import { withSeedAdvice } from "./remedy.js";

export const OTHER_ORDER = "the same output comes in another order; put its parts into separate steps";
export const ROWS_IN_OTHER_ORDER =
  "the same rows come in another order; sort them, or, if threads or processes print them, put those into separate steps";

const MAYBE_ROWS =
  "some of the values change places, so no scrub is safe; if they are rows that come in any order, sort them";

const WORD = /[\p{L}\p{N}_]+(?:\.\d+)?/gu;

/**
 * What share of the differing words must have only changed places. A coarse timing may come again in another place by
 * chance, so a small share proves nothing. Short random numbers recur so often that half is only a reason for doubt.
 */
const SHARE = { doubtful: 0.5, certain: 0.8 };

/**
 * What to say if the texts of a step may differ by the order of their rows, be those lines, cells of a table or items of
 * a list. Each text is given by its samples.
 */
export function orderAdvice(texts: string[][], seedAdvice: string | undefined): string | undefined {
  const mostMoving = (split: (sample: string) => string[]): number =>
    Math.max(0, ...texts.map((samples) => shareThatMoves(samples.map(split))));
  const ofLines = mostMoving((sample) => sample.split("\n"));
  const ofWords = mostMoving((sample) => sample.match(WORD) ?? []);
  if (Math.max(ofLines, ofWords) >= SHARE.certain) return ROWS_IN_OTHER_ORDER;
  return ofLines > 0 || ofWords >= SHARE.doubtful ? withSeedAdvice(MAYBE_ROWS, seedAdvice) : undefined;
}

/**
 * Of the places at which the lists differ, the share whose item has only moved: every list has that item equally often
 * at those places.
 */
function shareThatMoves(lists: string[][]): number {
  const [first = []] = lists;
  if (lists.some((list) => list.length !== first.length)) return 0;
  const places = [...first.keys()].filter((at) => lists.some((list) => list[at] !== first[at]));
  const [own = [], ...others] = lists.map((list) => groupBy(places, (at) => list[at]));
  const moving = [...own].filter(([item, { length }]) => others.every((other) => other.get(item)?.length === length));
  return moving.length < 2 ? 0 : moving.reduce((sum, [, { length }]) => sum + length, 0) / places.length;
}
