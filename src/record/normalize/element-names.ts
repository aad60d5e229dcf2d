import type { Span } from "../../base/tokens.js";

const ID_ATTRIBUTE = /(?<=[\s"']id=(?:\\?["']|&quot;))[^"'\s&\\]{5,200}/g;
const NAME_PART = /(?<=[-#_"';])[A-Za-z0-9]{5,19}(?![A-Za-z0-9])/g;

export const elementNames = (text: string): string[] => (text.includes("id=") && text.match(ID_ATTRIBUTE)) || [];

/**
 * The parts of elements' ids, such as `3f9a1` in `id="T_3f9a1_row0"`. Libraries generate short names like these for
 * their styles and scripts.
 */
export function namePartsOfElements(text: string): string[] {
  return elementNames(text).flatMap((name) => `"${name}`.match(NAME_PART) ?? []);
}

/** Each place where one of these parts stands in the text. */
export function usesOfNameParts(text: string, parts: ReadonlySet<string>): Span[] {
  if (parts.size === 0) return [];
  const words = Array.from(text.matchAll(NAME_PART), (match) => ({ start: match.index, text: match[0] }));
  return words.filter((word) => parts.has(word.text));
}
