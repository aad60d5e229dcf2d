import { escapeRegExp } from "./words.js";

/** No ordinary text holds a token of this length by chance. */
const UNMISTAKABLE = 16;

/**
 * A pattern for a server's token where it is the token, and not ordinary text: a long one anywhere, a short one as a
 * whole word, and one that is just a word or a number, such as `test`, behind a label such as `token=`.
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
