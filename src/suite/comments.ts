/** Each sign that begins a comment, and the languages that use it. Any other language is taken to use `#`. */
const SIGNS: Record<string, RegExp | undefined> = {
  "#": undefined,
  "//": /^(?:javascript|typescript|c|c\+\+.*|c#|java|scala|kotlin|rust|go|swift|groovy)$/i,
  "--": /^(?:haskell|lua|sql)$/i,
  ";": /^(?:scheme|clojure|racket|(?:common-)?lisp)$/i,
  "%": /^(?:matlab|octave|prolog|erlang)$/i,
  "!": undefined,
};

/** Any of the signs, as a part of a regular expression. */
export const COMMENT_SIGN = `(?:${Object.keys(SIGNS).join("|")})`;

const COMMENT_OR_BLANK = new RegExp(String.raw`^\s*(?:${COMMENT_SIGN}|$)`);

export const isComment = (line: string): boolean => COMMENT_OR_BLANK.test(line);

export function commentSignOf(language = ""): string {
  return Object.entries(SIGNS).find(([, languages]) => languages?.test(language))?.[0] ?? "#";
}
