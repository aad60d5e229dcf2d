import { advance, codePointCount } from "../../../base/code-points.js";
import { type Rule, streamText, withStreamText } from "../rule.js";

const REDRAW = /[\r\b]/;

/** Applies `\r` and `\b` in streams as a notebook does. */
export const redraws: Rule = () => (entry) => {
  const text = streamText(entry);
  return text && REDRAW.test(text) ? withStreamText(entry, text.split("\n").map(redraw).join("\n")) : entry;
};

function redraw(line: string): string {
  if (!REDRAW.test(line)) return line;
  const passes = line.split("\r").filter(Boolean);
  // From the last pass back: an earlier one shows only where it is longer than all that came after it.
  let [drawn, width] = ["", 0];
  for (const pass of passes.toReversed()) {
    const typed = withBackspaces(pass);
    const rest = typed.slice(advance(typed, 0, width));
    drawn += rest;
    width += codePointCount(rest);
  }
  // A progress bar is wiped with as many spaces as it happened to be wide.
  return passes.length > 1 && !/[^ ]/.test(drawn) ? "" : drawn;
}

function withBackspaces(pass: string): string {
  const kept: string[] = [];
  for (const [index, piece] of pass.split("\b").entries()) {
    const last = index > 0 ? kept.pop() : undefined;
    const shortened = last?.slice(0, /[\ud800-\udbff][\udc00-\udfff]/.test(last.slice(-2)) ? -2 : -1);
    if (shortened) kept.push(shortened);
    if (piece) kept.push(piece);
  }
  return kept.join("");
}
