// Python's character classes and escapes, as sets for a JavaScript pattern with the `u` flag. The `v` flag could nest
// sets, but with it Node 20 matches a negated set wrongly inside some repeats.
import { characterNamed } from "./names.js";

/** A pattern or a replacement that Python refuses, or that JavaScript cannot be made to read in the same way. */
export class Untranslatable extends Error {}

export function refuse(why: string): never {
  throw new Untranslatable(why);
}

export const ANY = String.raw`[\s\S]`;

export const escaped = (code: number): string =>
  /\w/.test(String.fromCodePoint(code)) ? String.fromCodePoint(code) : `\\u{${code.toString(16)}}`;

const UNICODE_CLASSES: Record<string, string> = {
  d: String.raw`\p{Nd}`,
  s: String.raw`\t-\r\x1c-\x1f\x85\p{Z}`,
  w: String.raw`\p{L}\p{N}_`,
};
const ASCII_CLASSES: Record<string, string> = { d: "0-9", s: String.raw`\t-\r\x20`, w: "A-Za-z0-9_" };

/**
 * Matches one character of a set. `ranges` are its plain members, as JavaScript writes them, and `letters` are those of
 * its classes, such as `d` for `\d` and `W` for `\W`.
 */
export function setOf(ranges: string, letters: string[], isNegated: boolean, isAscii: boolean): string {
  const rangesOf = (letter: string): string => (isAscii ? ASCII_CLASSES : UNICODE_CLASSES)[letter.toLowerCase()] ?? "";
  const members =
    ranges +
    letters
      .filter((letter) => letter >= "a")
      .map(rangesOf)
      .join("");
  const opposites = letters.filter((letter) => letter < "a");
  if (opposites.length === 0) return `[${isNegated ? "^" : ""}${members}]`;
  if (opposites.some((letter) => letters.includes(letter.toLowerCase()))) return isNegated ? "[]" : ANY;
  if (opposites.length === 1 && members === "") return `[${isNegated ? "" : "^"}${opposites.map(rangesOf)}]`;
  // A character is outside `[\W\d]` if it is in `\w` and not in `\d`.
  const isOutside = `(?![${members}])${opposites.map((letter) => `(?=[${rangesOf(letter)}])`).join("")}`;
  return `(?:(?${isNegated ? "=" : "!"}${isOutside})${ANY})`;
}

export const classOf = (letter: string, isAscii: boolean): string => setOf("", [letter], false, isAscii);

/** The escapes that mean the same in a pattern's set and in a replacement. */
export const CONTROLS: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 };

export function octal(digits: string): number {
  const code = Number.parseInt(digits, 8);
  return code <= 0o377 ? code : refuse(`\\${digits} is above \\377`);
}

/** Matches what follows the backslash in an escape for one character. */
export const CHARACTER_ESCAPE = /x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|N\{[^}]*\}|[0-7]{1,3}|./suy;

/** The code point that an escape stands for. `text` is what `CHARACTER_ESCAPE` matched. */
export function codeOfEscape(text: string): number {
  if (/^[0-7]/.test(text)) return octal(text);
  if (text.startsWith("N{"))
    return characterNamed(text.slice(2, -1)) ?? refuse(`golden does not know \\${text}; write it as \\uXXXX`);
  if (/^[xuU]./.test(text)) {
    const code = Number.parseInt(text.slice(1), 16);
    return code <= 0x10ffff ? code : refuse(`\\${text} is no character`);
  }
  if (/^[A-Za-z\d]/.test(text)) return CONTROLS[text] ?? refuse(`Python has no escape \\${text}`);
  return text.codePointAt(0) as number;
}

/** No later code point has an upper or a lower case. */
const LAST_CASED = 0x1e943;

let families: number[][] | undefined;

/** The groups of characters that Python takes for the same under `(?i)`, such as `k`, `K` and the Kelvin sign. */
function caseFamilies(): number[][] {
  if (families) return families;
  const byUpper = new Map<string, number[]>();
  for (let code = 0; code <= LAST_CASED; code++) {
    const character = String.fromCodePoint(code);
    if (!/\p{Changes_When_Casemapped}/u.test(character)) continue;
    // Python takes the first character of a longer lower case, so that `İ` is an `i`.
    const [lower = ""] = character.toLowerCase();
    byUpper.set(lower.toUpperCase(), [...(byUpper.get(lower.toUpperCase()) ?? []), code]);
  }
  families = [...byUpper.values()];
  return families;
}

/**
 * The other cases of the characters from `first` to `last`. JavaScript's own flag `i` cannot be turned on for a part of a
 * pattern, and pairs some letters differently.
 */
export function otherCases(first: number, last: number, isAscii: boolean): number[] {
  const isInside = (code: number): boolean => code >= first && code <= last;
  return caseFamilies()
    .map((family) => (isAscii ? family.filter((code) => code < 128) : family))
    .filter((family) => family.some(isInside))
    .flatMap((family) => family.filter((code) => !isInside(code)));
}
