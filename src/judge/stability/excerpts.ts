import { truncate } from "../../base/words.js";
import { canonical, getString, type Json } from "../../jupyter/protocol/json.js";
import type { Change } from "../compare/change.js";
import { keyOf, readable } from "../compare/readable.js";
import type { Variation } from "../results/results.js";

const EXCERPT = { before: 30, length: 100 };

/** A change between two recordings, as a person is shown it. */
export function described({ message, field, before, after, note }: Change): Pick<Variation, "field" | "samples"> {
  const [old, now] = [before, after].map((side) => side && readable(side, keyOf(field)));
  return { field: [message, field].filter(Boolean).join(" "), samples: note ? [note] : excerpts(old, now) };
}

/** Of each side, the stretch around the first difference. */
function excerpts(before: Json | undefined, after: Json | undefined): string[] {
  const textOf = (side: Json | undefined): string => {
    const text = typeof side === "string" ? side : getString(side, "content", "text");
    return text ?? canonical(side);
  };
  const [old, now] = [textOf(before), textOf(after)];
  let at = 0;
  while (at < old.length && old[at] === now[at]) at++;
  const lineStart = at === 0 ? 0 : old.lastIndexOf("\n", at - 1) + 1;
  const start = Math.max(lineStart, at - EXCERPT.before);
  return [old, now].map((text) => {
    const [line = ""] = text.slice(start, start + EXCERPT.length + 1).split("\n", 1);
    if (start >= text.length) return "(absent)";
    return `${start > lineStart ? "…" : ""}${truncate(line, EXCERPT.length)}`;
  });
}
