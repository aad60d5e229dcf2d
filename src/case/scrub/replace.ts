import { hexTokensIn, type Span } from "../../base/tokens.js";

export type Scrub = [pattern: string, replacement: string];

export const compileScrub = (pattern: string): RegExp => new RegExp(pattern, "gm");

/** One of the user's replacements, and the texts that it is for. */
export interface Batch {
  scrub: Scrub;
  texts: string[];
  /**
   * A pattern for numbered placeholders such as `<id-1>`. If it is given, those placeholders and hex tokens are
   * protected: a scrub may replace a whole id, but a scrub such as `\d+` does not replace the digits inside it.
   */
  ids?: string;
}

export function replaceIn({ scrub: [pattern, replacement], texts, ids }: Batch): string[] {
  const compiled = compileScrub(pattern);
  const idPattern = ids === undefined ? undefined : new RegExp(ids, "g");
  return texts.map((text) => {
    const spared = idPattern ? idsIn(text, idPattern) : [];
    return spared.length === 0
      ? text.replace(compiled, replacement)
      : replaceAround(text, compiled, replacement, spared);
  });
}

function idsIn(text: string, numbered: RegExp): Span[] {
  const placeholders = Array.from(text.matchAll(numbered), (match) => ({ start: match.index, text: match[0] }));
  return [...placeholders, ...hexTokensIn(text)].sort((a, b) => a.start - b.start);
}

function replaceAround(text: string, pattern: RegExp, replacement: string, ids: Span[]): string {
  let [result, end, next] = ["", 0, 0];
  for (const match of text.matchAll(pattern)) {
    while (next < ids.length - 1 && endOfId(ids[next] as Span) <= match.index) next++;
    if (cutsInto(match, ids[next] as Span)) continue;
    result += text.slice(end, match.index) + expanded(replacement, match);
    end = endOf(match);
  }
  return result + text.slice(end);
}

const endOfId = ({ start, text }: Span): number => start + text.length;
const endOf = (match: RegExpExecArray): number => match.index + match[0].length;

/**
 * Whether a match hits a part of an id by accident. A match that covers over half of the id, and is not just a number,
 * is taken as deliberate: a scrub may hide all but the beginning of a key.
 */
function cutsInto(match: RegExpExecArray, id: Span): boolean {
  const isInside = match.index >= id.start && endOf(match) <= endOfId(id) && match[0].length < id.text.length;
  return isInside && (match[0].length <= id.text.length / 2 || /^[\d.e+-]*$/i.test(match[0]));
}

/** What `String.replace` would put in for this match. */
function expanded(replacement: string, match: RegExpExecArray): string {
  return replacement.replace(/\$(?:([$&`'])|<([^>]*)>|(\d)(\d?))/g, (whole, sign, name, digit, second) => {
    if (sign === "$") return "$";
    if (sign === "&") return match[0];
    if (sign) return sign === "`" ? match.input.slice(0, match.index) : match.input.slice(endOf(match));
    if (name !== undefined) return match.groups ? (match.groups[name] ?? "") : whole;
    const isGroup = (number: number): boolean => number >= 1 && number < match.length;
    if (isGroup(Number(digit + second))) return match[Number(digit + second)] ?? "";
    return isGroup(Number(digit)) ? (match[Number(digit)] ?? "") + second : whole;
  });
}
