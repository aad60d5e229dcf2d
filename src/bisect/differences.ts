import { splitLines } from "../base/words.js";
import { align } from "../compare/align.js";
import type { Change } from "../compare/change.js";
import { compare } from "../compare/compare.js";
import { canonical } from "../protocol/json.js";
import type { Transcript } from "../transcript/types.js";

/** The transcripts of one candidate, by the path of the case. */
export type Transcripts = Map<string, Transcript>;

/** The smallest thing that a bisection follows: a change, or one line of a changed text. */
export interface Difference {
  path: string;
  step: number;
  /** The same wherever the same field is concerned. */
  fieldKey: string;
  /** The same only where that field changed in the same way. */
  key: string;
  /** What `--only` is matched against. */
  description: string;
}

export const fieldKeyOf = (path: string, { step, channel, message, field }: Change): string =>
  JSON.stringify([path, step, channel, message, field]);

export function differencesBetween(before: Transcripts, after: Transcripts): Difference[] {
  return [...after].flatMap(([path, now]) => {
    const old = before.get(path);
    return (old ? compare(old, now) : []).flatMap((change) => {
      const fieldKey = fieldKeyOf(path, change);
      const { id, title, channel, message, field, kind } = change;
      const where = [path, title, channel, message, field, kind, id].filter(Boolean).join(" ");
      return partsOf(change).map((part) => ({
        path,
        step: change.step,
        fieldKey,
        key: fieldKey + part,
        description: `${where} ${part}`,
      }));
    });
  });
}

/** Two commits may each change a line of the same text, so lines are followed one by one. */
function partsOf({ before, after, note }: Change): string[] {
  if (typeof before !== "string" || typeof after !== "string" || note)
    return [`-${canonical(before)} +${canonical(after)}`];
  return align(splitLines(before), splitLines(after), [(line) => line, () => ""])
    .filter(([old, now]) => old !== now)
    .map(([old = "", now = ""]) => `-${old} +${now}`);
}
