import { escapeRegExp } from "../base/words.js";

interface Sign {
  sign: string;
  /** For a language that has only block comments. */
  suffix?: string;
  /** The languages for which golden writes this sign. For a language that no entry lists, golden writes `#`. */
  languages?: RegExp;
  /** True if code may begin with this sign too. It then starts a comment only in a file whose markers use it. */
  isRare?: true;
}

/** Order matters: `;;` must be tried before `;`, and `//` before `/`. */
const SIGNS: Sign[] = [
  { sign: "#" },
  { sign: "//", languages: /^(?:javascript|typescript|c|c\+\+.*|c#|java|scala|kotlin|rust|go|swift|groovy)$/i },
  { sign: "--", languages: /^(?:haskell|lua|\w*sql\w*|duckdb|mariadb)$/i },
  { sign: ";;", isRare: true },
  { sign: ";", languages: /^(?:scheme|clojure|racket|(?:common-)?lisp)$/i },
  { sign: "%", languages: /^(?:matlab|octave|prolog|erlang)$/i },
  { sign: "!" },
  { sign: "(*", suffix: "*)", isRare: true },
  { sign: "/*", suffix: "*/", isRare: true },
  { sign: "/", isRare: true },
];

const patternOf = (signs: Sign[]): string => `(?:${signs.map(({ sign }) => escapeRegExp(sign)).join("|")})`;

/** Patterns for use inside a regular expression: every comment sign, and the signs that are not rare. */
export const ANY_SIGN = patternOf(SIGNS);
export const COMMON_SIGN = patternOf(SIGNS.filter(({ isRare }) => !isRare));

export const suffixOf = (sign: string): string => SIGNS.find((each) => each.sign === sign)?.suffix ?? "";

const COMMENT_OR_BLANK = new RegExp(String.raw`^\s*(?:${COMMON_SIGN}|$)`);

/** Whether a line is blank or a comment. `sign` is the sign of the file's markers, and counts even if it is rare. */
export const isComment = (line: string, sign?: string): boolean =>
  COMMENT_OR_BLANK.test(line) || (sign !== undefined && line.trimStart().startsWith(sign));

export function commentSignOf(language = ""): string {
  return SIGNS.find(({ languages }) => languages?.test(language))?.sign ?? "#";
}

/** The line with one comment sign, and the space after that, taken off its beginning. */
export function uncommented(line: string, sign: string): string {
  if (!line.startsWith(sign)) return line;
  const suffix = suffixOf(sign);
  const text = suffix && line.endsWith(suffix) ? line.slice(0, -suffix.length).replace(/ $/, "") : line;
  return text.slice(sign.length).replace(/^ /, "");
}
