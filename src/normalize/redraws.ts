import { type Rule, streamText, withStreamText } from "./rule.js";

const REDRAW = /[\r\b]/;

/** Applies `\r` and `\b` in streams as a notebook does. */
export const redraws: Rule = () => (entry) => {
  const text = streamText(entry);
  return text && REDRAW.test(text) ? withStreamText(entry, text.split("\n").map(redraw).join("\n")) : entry;
};

function redraw(line: string): string {
  if (!REDRAW.test(line)) return line;
  const columns: string[] = [];
  const passes = line.split("\r");
  for (const pass of passes) {
    const typed: string[] = [];
    for (const char of pass) {
      if (char === "\b") typed.pop();
      else typed.push(char);
    }
    for (const [column, char] of typed.entries()) columns[column] = char;
  }
  // A progress bar is wiped with as many spaces as it happened to be wide.
  const isWiped = passes.filter(Boolean).length > 1 && columns.every((char) => char === " ");
  return isWiped ? "" : columns.join("");
}
