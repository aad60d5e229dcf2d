import { digest } from "../../base/digest.js";
import { canonical, isObject, type Json } from "../../jupyter/protocol/json.js";
import { type Change, isConsequence } from "./change.js";
import type { AddressedChange } from "./edit.js";
import { linesOf } from "./lines.js";

type Details = Omit<Change, "id">;

/**
 * Gives a change its id. Two changes share an id if they swap the same words in the same field of the same kind of
 * message.
 */
export function identified(change: Details): Change {
  const { kind, channel, message, field, only } = change;
  const where = [kind, channel, message, field?.replace(/\.\d+(?=\.|$)/g, ".*"), ...(only ? [only] : [])].join("\0");
  if (isConsequence(change)) return { id: digest(where, 8), ...change };
  const swaps = changedLines(change)?.map(([old, now]) => swappedWords(old, now));
  const what = swaps ? [...new Set(swaps)].join("\n") : swappedValues(change);
  return { id: digest(`${where}\0${what}`, 8), ...change };
}

/** A key that two changes share only if their diffs have the same removed and added lines. */
export function readingOf(change: Change): string {
  // A picture has no lines. Its id says all that a diff of it would.
  if (change.alternative && /^content\.(?:data|metadata)\.image\//.test(change.field ?? "")) return change.id;
  const lines = changedLines(change);
  return `${change.id}\0${lines ? JSON.stringify(lines) : swappedValues(change)}`;
}

function swappedValues({ channel, field, before, after }: Details): string {
  const isWholeMessage = channel !== undefined && field === undefined;
  return [before, after].map((side) => canonical(isWholeMessage ? withoutEcho(side) : side)).join("\0");
}

/** A message without the fields that only say which step it belongs to. */
function withoutEcho(entry: Json | undefined): Json | undefined {
  if (!isObject(entry) || !isObject(entry.content)) return entry;
  const { execution_count: _count, ...content } = entry.content;
  if (entry.msg_type === "execute_input") delete content.code;
  return { ...entry, content };
}

/**
 * For a change of text: each pair of lines that differ. If the number of lines differs, there is one pair, which spans
 * from the first differing line to the last.
 */
function changedLines({ before, after, note }: Details): [old: string, now: string][] | undefined {
  if (typeof before !== "string" || typeof after !== "string" || note !== undefined) return undefined;
  const [olds, news] = [piecesOf(before), piecesOf(after)];
  if (olds.length === news.length) {
    const changed: [string, string][] = [];
    for (let at = 0; at < olds.length; at++) {
      const [old, now] = [olds.at(at), news.at(at)];
      if (old !== now) changed.push([old, now]);
    }
    return changed;
  }
  const { head, tail } = sharedEnds(olds.length, news.length, (old, now) => olds.at(old) === news.at(now));
  const stretch = (pieces: Pieces): string =>
    head + tail < pieces.length ? `\n${pieces.joined(head, pieces.length - tail)}` : "";
  return [[stretch(olds), stretch(news)]];
}

/** What `text.split("\n")` gives, without a string for each line. */
interface Pieces {
  length: number;
  at(index: number): string;
  joined(from: number, to: number): string;
}

function piecesOf(text: string): Pieces {
  const { count, starts } = linesOf(text);
  const length = text === "" || text.endsWith("\n") ? count + 1 : count;
  const joined = (from: number, to: number): string =>
    text.slice(starts[from], to < length ? (starts[to] as number) - 1 : undefined);
  return { length, at: (index) => joined(index, index + 1), joined };
}

/** How many items two sequences share at their start, and how many of the rest they share at their end. */
function sharedEnds(
  oldLength: number,
  newLength: number,
  isSame: (oldAt: number, newAt: number) => boolean,
): { head: number; tail: number } {
  const shortest = Math.min(oldLength, newLength);
  let [head, tail] = [0, 0];
  while (head < shortest && isSame(head, head)) head++;
  while (tail < shortest - head && isSame(oldLength - 1 - tail, newLength - 1 - tail)) tail++;
  return { head, tail };
}

const isSpace = (code: number): boolean => code <= 32;

/**
 * Both texts without the words that they share at each end. A number alone says little, so it keeps the words beside
 * it: "total 41" and "rows 41" are different changes.
 */
function swappedWords(before: string, after: string): string {
  const isSame = (old: number, now: number): boolean => before.charCodeAt(old) === after.charCodeAt(now);
  let { head, tail } = sharedEnds(before.length, after.length, isSame);
  const widenOver = (spaces: boolean): void => {
    while (head > 0 && isSpace(before.charCodeAt(head - 1)) === spaces) head--;
    while (tail > 0 && isSpace(before.charCodeAt(before.length - tail)) === spaces) tail--;
  };
  const middleOf = (text: string): string => text.slice(head, text.length - tail);
  widenOver(false);
  if (/\d/.test(middleOf(before)) || /\d/.test(middleOf(after))) {
    widenOver(true);
    widenOver(false);
  }
  return JSON.stringify([middleOf(before), middleOf(after)]);
}

/**
 * Groups the changes of one message. All MIME types of a display show the same value, so if the plain text has changed,
 * their changes get one id and the plain text comes first. A figure's description and its `pictures` are grouped in the
 * same way.
 */
export function withAlternatives(changes: AddressedChange[], pictures: AddressedChange[]): AddressedChange[] {
  const isWholeType = ({ change, edits }: AddressedChange): boolean =>
    change.kind === "changed" && change.field === `content.data.${edits[0]?.address.at(-1)}`;
  const description = changes.find(({ change }) => change.field === "figure.shows");
  const plain =
    description ?? changes.find((each) => isWholeType(each) && each.change.field === "content.data.text/plain");
  const isOther = (each: AddressedChange): boolean =>
    (isWholeType(each) && each.change.only !== "redrawn") || pictures.includes(each);
  const others = changes.filter((each) => each !== plain && isOther(each));
  if (!plain || others.length === 0) return changes;
  const same = [plain, ...others];
  // Five figures whose label has changed in the same way have five other pictures, and one change.
  const telling = description ? same.filter((each) => !pictures.includes(each)) : same;
  const id = digest(telling.map(({ change }) => change.id).join(), 8);
  for (const { change } of same) change.id = id;
  for (const { change } of others) change.alternative = true;
  return [...same, ...changes.filter((each) => !same.includes(each))];
}
