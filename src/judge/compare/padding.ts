// A decimal that passes by a tolerance may be printed wider than the approved one, which moves the spaces in its array or
// table. This file tells those spaces from others, such as the indentation of a line of YAML, which stay tested.

/** A decimal, and the text that leads up to it. The last stretch of a text has an empty `decimal`. */
export interface Stretch {
  lead: string;
  decimal: string;
}

/** Where a word stands in one of the two texts. */
interface Place {
  /** The white space before the word. */
  gap: string;
  line: number;
  start: number;
  end: number;
  /** The column of a decimal's point, at which some tables align their numbers. */
  point: number;
}

/** A decimal, a run of other characters, or the end of a line, with its place in both texts. */
interface Word {
  text: string;
  isNumber: boolean;
  /** True for a decimal that is wider or narrower than before. */
  isResized: boolean;
  isInBrackets: boolean;
  old: Place;
  now: Place;
}

/** Between two numbers of an array, a line may break at another place too. */
const BETWEEN_NUMBERS = /^(?: *,)?\s*$/;
const NOT_A_NUMBER = /^[[(]*[-+]?(?:nan|inf)\b/i;

export function withoutPadding(text: string): string {
  return BETWEEN_NUMBERS.test(text) ? text.trim() : text.replace(/ +/g, " ").replace(/^ | $| ?(\n) ?/g, "$1");
}

/** Each call of the result moves past a gap and a word of one text, and gives the word's place. */
function cursor(): (gap: string, text: string) => Place {
  let [line, column] = [0, 0];
  return (gap, text) => {
    const lines = gap.split("\n");
    const start = (lines.length > 1 ? 0 : column) + (lines.at(-1) ?? "").length;
    line += lines.length - 1;
    const place = { gap, line, start, end: start + text.length, point: start + text.indexOf(".") };
    column = text === "\n" ? 0 : place.end;
    if (text === "\n") line++;
    return place;
  };
}

/** The words of two texts that are the same `withoutPadding`. */
function wordsOf(stretches: [old: Stretch, now: Stretch][]): Word[] {
  const [placeOld, placeNew] = [cursor(), cursor()];
  const words: Word[] = [];
  let depth = 0;
  for (const [old, now] of stretches) {
    const mayWrap = depth > 0 && old.decimal !== "" && [old, now].every(({ lead }) => BETWEEN_NUMBERS.test(lead));
    // The last match is the gap before the decimal, with an empty word.
    const pattern = mayWrap ? /(\s*)(,|$)/g : /( *)([^ \n]+|\n|$)/g;
    const [olds, news] = [[...old.lead.matchAll(pattern)], [...now.lead.matchAll(pattern)]];
    for (const [at, [, oldGap = "", text = ""]] of olds.entries()) {
      const [, newGap = "", newText = ""] = news[at] ?? [];
      const isLast = text === "";
      // Outside an array, a line that breaks at another place is a change.
      if (newText !== text) return [];
      const endsSentence = depth === 0 && old.decimal === now.decimal && old.decimal.endsWith(".");
      words.push({
        text: isLast ? old.decimal : text,
        isNumber: isLast ? old.decimal !== "" && !endsSentence : NOT_A_NUMBER.test(text),
        isResized: isLast && old.decimal.length !== now.decimal.length,
        isInBrackets: depth > 0,
        old: placeOld(oldGap, isLast ? old.decimal : text),
        now: placeNew(newGap, isLast ? now.decimal : text),
      });
      if (isLast) break;
      depth = Math.max(0, depth + text.split("[").length - text.split("]").length);
    }
  }
  return words;
}

const isLineEnd = ({ text }: Word): boolean => text === "\n" || text === "";

/** Two words on different lines are aligned in both texts if they share one of these keys. */
function alignmentsOf({ isNumber, old, now }: Word): string[] {
  const edges = isNumber ? (["start", "end", "point"] as const) : (["start", "end"] as const);
  return edges.map((edge) => `${edge} ${old[edge]} ${now[edge]}`);
}

/** For each key of an alignment, the lines that have such a word. */
function linesByAlignment(words: Word[]): Map<string, Set<number>> {
  const lines = new Map<string, Set<number>>();
  for (const word of words) {
    for (const key of alignmentsOf(word)) lines.set(key, (lines.get(key) ?? new Set<number>()).add(word.old.line));
  }
  return lines;
}

/** Whether each gap that differs between two texts has moved because a decimal has another width. */
export function isPaddingExplained(stretches: [old: Stretch, now: Stretch][]): boolean {
  const words = wordsOf(stretches);
  // A resized decimal pushes the rest of its line, and a table pads its other lines to match.
  const pushed = new Set<Word>();
  let pushedLine = -1;
  for (const word of words) {
    if (word.isResized) pushedLine = word.old.line;
    if (word.old.line === pushedLine) pushed.add(word);
  }
  if (pushed.size === 0) return false;
  const [ofPushed, ofAll] = [linesByAlignment([...pushed]), linesByAlignment(words)];
  const isAligned = (word: Word, lines: Map<string, Set<number>>): boolean =>
    alignmentsOf(word).some((key) => {
      const found = lines.get(key);
      return found !== undefined && found.size > Number(found.has(word.old.line));
    });
  // A heading may be centred, so it is enough that its line is as long as a row of the table, before and after.
  const tableLines = new Set(
    words
      .filter((word) => isLineEnd(word) && word.old.start !== word.now.start && isAligned(word, ofPushed))
      .map(({ old }) => old.line),
  );

  return words.every((word, at) => {
    const { old, now, isNumber, isInBrackets } = word;
    if (old.gap === now.gap) return true;
    const previous = words[at - 1];
    const isIndentation = previous === undefined || isLineEnd(previous);
    const touchesNumber = isNumber || previous?.isNumber === true;
    if (touchesNumber && (isInBrackets || (!isIndentation && !isLineEnd(word)))) return true;
    // The spaces behind a field of a fixed width take up what the decimal has grown by.
    if (pushed.has(word) && (old.start === now.start || old.end === now.end)) return true;
    if (isAligned(word, word.isResized ? ofAll : ofPushed)) return true;
    // A table's first column does not move, unless that column has the resized decimal.
    return tableLines.has(old.line) && !(isIndentation && !isNumber && hasResized(words, at));
  });
}

/** Whether a resized decimal follows a word on its line. */
function hasResized(words: Word[], from: number): boolean {
  for (let at = from; words[at]?.old.line === words[from]?.old.line; at++) if (words[at]?.isResized) return true;
  return false;
}
