// Tells the changes that alter only the layout of an output, such as new CSS around the same table.

import type { Entry } from "../../case/transcript/types.js";
import { get, getString } from "../../jupyter/protocol/json.js";
import type { FieldChange } from "./fields.js";

const MARKUP = /^(?:text\/(?:html|javascript)|application\/(?:javascript|vnd\.[\w.]*_load\.v\d\+json))$/;

export function isLayout({ path, before, after }: FieldChange, old: Entry, now: Entry): boolean {
  const isSame = (...keys: string[]): boolean => get(old.content, ...keys) === get(now.content, ...keys);
  if (path[0] === "content" && path[1] === "traceback")
    return before !== undefined && after !== undefined && isSame("ename") && isSame("evalue");
  const isMarkup = path.length === 3 && path[1] === "data" && MARKUP.test(path[2] ?? "");
  if (!isMarkup || typeof before !== "string" || typeof after !== "string" || !isSame("data", "text/plain"))
    return false;
  // A plain text such as `<IPython.core.display.HTML object>` is the same for every result, so the words of the HTML
  // decide.
  const saysNothing = /^(?:<[^\n]*>)?$/.test(getString(now.content, "data", "text/plain") ?? "");
  return !saysNothing || path[2] !== "text/html" || wordsOf(before) === wordsOf(after);
}

/** What a reader of the page sees, with its pictures. */
function wordsOf(html: string): string {
  const parts = html
    .split(/<(?:script|style)\b/i)
    .map((part, at) => (at === 0 ? part : part.replace(/^.*?<\/(?:script|style)>/is, "")));
  return parts
    .join(" ")
    .replace(/<(?!img\b)[^<>]*>/gi, " ")
    .replace(/\s+/g, " ")
    .trim();
}
