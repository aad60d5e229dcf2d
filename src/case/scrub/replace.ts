import { hexTokensIn, type Span } from "../../base/tokens.js";

/** The named properties are only on a scrub from a sanitize file. Being no items of the pair, they are in no digest. */
export type Scrub = [pattern: string, replacement: string] & {
  /** The pattern as the file has it, if that differs beyond recognition. */
  written?: string;
  /** What Python would do. It takes this scrub's place in each text where this scrub would hide more. */
  exact?: Scrub;
};

/** Begins a pattern that was translated from Python. JavaScript has no such syntax, so no user's pattern begins so. */
export const TRANSLATED_MARK = "(?#translated)";

/** The same, for a pattern such as `^\s*|\s*$`, which may match text at a place where it has just matched nothing. */
export const RETRYING_MARK = "(?#translated, retrying)";

export function compileScrub(pattern: string): RegExp {
  const mark = [TRANSLATED_MARK, RETRYING_MARK].find((each) => pattern.startsWith(each));
  return mark ? new RegExp(pattern.slice(mark.length), "gu") : new RegExp(pattern, "gm");
}

/** Like `matchAll`, but after an empty match it tries for a longer one at the same place, as Python does. */
function* retryingMatches(text: string, { source, flags }: RegExp): Generator<RegExpExecArray> {
  const next = new RegExp(source, flags);
  const longer = new RegExp(String.raw`(?=(?<rest>[\s\S]*))(?:${source})(?!\k<rest>)`, flags.replace("g", "y"));
  for (let match = next.exec(text); match; match = next.exec(text)) {
    yield match;
    if (match[0] !== "") continue;
    longer.lastIndex = match.index;
    const retried = longer.exec(text);
    if (retried) yield retried;
    const width = (text.codePointAt(match.index) ?? 0) > 0xffff ? 2 : 1;
    next.lastIndex = retried ? endOf(retried) : match.index + width;
  }
}

function matchesOf(pattern: string, compiled: RegExp, text: string): Iterable<RegExpExecArray> {
  return pattern.startsWith(RETRYING_MARK) ? retryingMatches(text, compiled) : text.matchAll(compiled);
}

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

export function replaceIn({ scrub, texts, ids }: Batch): string[] {
  const { exact } = scrub;
  const [replaceAsGiven, replaceExactly] = [replacer(scrub, ids), replacer(exact ?? scrub, ids)];
  return texts.map((text) => {
    const replaced = replaceAsGiven(text);
    if (!exact || replaced === text) return replaced;
    const allowed = hiddenBy(exact, text);
    return hiddenBy(scrub, text).some((isHidden, at) => isHidden && !allowed[at]) ? replaceExactly(text) : replaced;
  });
}

function replacer([pattern, replacement]: Scrub, ids: string | undefined): (text: string) => string {
  const compiled = compileScrub(pattern);
  const idPattern = ids === undefined ? undefined : new RegExp(ids, "g");
  return (text) => {
    const spared = idPattern ? idsIn(text, idPattern) : [];
    return spared.length === 0 && !pattern.startsWith(RETRYING_MARK)
      ? text.replace(compiled, replacement)
      : replaceAround(text, matchesOf(pattern, compiled, text), replacement, spared);
  };
}

/** For each position in a text, 1 if the scrub matches it and no group in the replacement brings it back. */
function hiddenBy([pattern, replacement]: Scrub, text: string): Uint8Array {
  const { source, flags } = compileScrub(pattern);
  const references = [...replacement.matchAll(/\$(?:\$|(&)|(\d\d)|<(\w+)>)/g)];
  const hidden = new Uint8Array(text.length);
  for (const match of matchesOf(pattern, new RegExp(source, `${flags}d`), text)) {
    hidden.fill(1, match.index, endOf(match));
    for (const [, whole, number, name] of references) {
      const span = name ? match.indices?.groups?.[name] : match.indices?.[whole ? 0 : Number(number)];
      if (span) hidden.fill(0, ...span);
    }
  }
  return hidden;
}

function idsIn(text: string, numbered: RegExp): Span[] {
  const placeholders = Array.from(text.matchAll(numbered), (match) => ({ start: match.index, text: match[0] }));
  return [...placeholders, ...hexTokensIn(text)].sort((a, b) => a.start - b.start);
}

function replaceAround(text: string, matches: Iterable<RegExpExecArray>, replacement: string, ids: Span[]): string {
  let [result, end, next] = ["", 0, 0];
  for (const match of matches) {
    while (next < ids.length - 1 && endOfId(ids[next] as Span) <= match.index) next++;
    const id = ids[next];
    if (id && cutsInto(match, id)) continue;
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
