export type Scrub = [pattern: string, replacement: string];

export const compileScrub = (pattern: string): RegExp => new RegExp(pattern, "gm");

/** One of the user's replacements, and the texts that it is for. */
export interface Batch {
  scrub: Scrub;
  texts: string[];
  /** A pattern for ids. A scrub may take one whole, but one for numbers or words must not cut it to pieces. */
  ids?: string;
}

export function replaceIn({ scrub: [pattern, replacement], texts, ids }: Batch): string[] {
  const compiled = compileScrub(pattern);
  const idPattern = ids === undefined ? undefined : new RegExp(ids, "g");
  return texts.map((text) => {
    const spared = idPattern ? [...text.matchAll(idPattern)] : [];
    return spared.length === 0
      ? text.replace(compiled, replacement)
      : replaceAround(text, compiled, replacement, spared);
  });
}

function replaceAround(text: string, pattern: RegExp, replacement: string, ids: RegExpExecArray[]): string {
  let [result, end, next] = ["", 0, 0];
  for (const match of text.matchAll(pattern)) {
    while (next < ids.length - 1 && endOf(ids[next] as RegExpExecArray) <= match.index) next++;
    if (cutsInto(match, ids[next] as RegExpExecArray)) continue;
    result += text.slice(end, match.index) + expanded(replacement, match);
    end = endOf(match);
  }
  return result + text.slice(end);
}

const endOf = (match: RegExpExecArray): number => match.index + match[0].length;

/** A match that takes most of an id means to, as one that hides all but the beginning of a key does. */
function cutsInto(match: RegExpExecArray, id: RegExpExecArray): boolean {
  const isInside = match.index >= id.index && endOf(match) <= endOf(id) && match[0].length < id[0].length;
  return isInside && (match[0].length <= id[0].length / 2 || /^[\d.e+-]*$/i.test(match[0]));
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
