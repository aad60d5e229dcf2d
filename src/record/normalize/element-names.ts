import type { Span } from "../../base/tokens.js";

const ID_ATTRIBUTE = /(?<=[\s"']id=(?:\\?["']|&quot;))[^"'\s&\\]{5,200}/g;
const NAME_PART = /(?<=[-#_"';])[A-Za-z0-9]{5,19}(?![A-Za-z0-9])/g;

export const elementNames = (text: string): string[] => (text.includes("id=") && text.match(ID_ATTRIBUTE)) || [];

/** Markup needs a name of its own for each element that a style or a script refers to, and a short one will do. */
export function namePartsOfElements(text: string): string[] {
  return elementNames(text).flatMap((name) => `"${name}`.match(NAME_PART) ?? []);
}

/** The places where such a name is given or used. */
export function usesOfNameParts(text: string, parts: ReadonlySet<string>): Span[] {
  if (parts.size === 0) return [];
  const words = Array.from(text.matchAll(NAME_PART), (match) => ({ start: match.index, text: match[0] }));
  return words.filter((word) => parts.has(word.text));
}
