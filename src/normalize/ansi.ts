import { textRule } from "./rule.js";

// A control sequence, a title or link, a character set, or the saving of a cursor or keypad mode.
const ESCAPE = /\x1b(?:\[[0-?]{0,256}[ -/]{0,8}[@-~]|\][^\x07\x1b\n]{0,4096}(?:\x07|\x1b\\)|[()][0-9A-B]|[78=>])/g;

function strip(text: string): string {
  let rest = text;
  // Taking out one escape can close up another around it.
  for (let length = -1; rest.length !== length && rest.includes("\x1b"); rest = rest.replace(ESCAPE, "")) {
    length = rest.length;
  }
  return rest;
}

/** Removes terminal escapes. */
export const ansi = textRule(strip);
