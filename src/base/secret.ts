import { escapeRegExp } from "./words.js";

/** No ordinary text holds a token of this length by chance. */
const UNMISTAKABLE = 16;

/**
 * A regular expression that finds a server's token without matching ordinary text. A long token matches anywhere, and a
 * short token only as a whole word. A token that is a plain word or number, such as `test`, matches only after a label
 * such as `token=`.
 */
export function secretPattern(token: string): string {
  const literal = escapeRegExp(token);
  if (token.length >= UNMISTAKABLE) return literal;
  const isWord = /^(?:[A-Za-z]+|[\d.]+)$/.test(token);
  const before = isWord
    ? String.raw`(?<=(?:[Tt]oken|TOKEN)["']? ?[=:] ?["']?|[Aa]uthorization\W{1,4}token )`
    : String.raw`(?<!\w)`;
  return String.raw`${before}${literal}(?!\w)`;
}
