import { groupBy } from "../base/group.js";

export const OTHER_ORDER = "the same output comes in another order; give its parts steps of their own";
export const ROWS_IN_OTHER_ORDER =
  "the same rows come in another order; sort them, or, if threads or processes print them, give those steps of their own";

const WORD = /[\p{L}\p{N}_]+(?:\.\d+)?/gu;

/** Whether samples of a text differ by the order of their rows, be those lines, cells of a table or items of a list. */
export function areReordered(samples: string[]): boolean {
  const lines = samples.map((sample) => sample.split("\n"));
  const words = samples.map((sample) => sample.match(WORD) ?? []);
  // A coarse timing now and then comes again in another place, so a few words that move prove nothing.
  return shareThatMoves(lines) > 0 || shareThatMoves(words) >= 0.5;
}

/** Of the places at which the lists differ, the share with an item that every list has as often at such places. */
function shareThatMoves(lists: string[][]): number {
  const [first = []] = lists;
  if (lists.some((list) => list.length !== first.length)) return 0;
  const places = [...first.keys()].filter((at) => lists.some((list) => list[at] !== first[at]));
  const [own = [], ...others] = lists.map((list) => groupBy(places, (at) => list[at]));
  const moving = [...own].filter(([item, { length }]) => others.every((other) => other.get(item)?.length === length));
  return moving.length < 2 ? 0 : moving.reduce((sum, [, { length }]) => sum + length, 0) / places.length;
}
