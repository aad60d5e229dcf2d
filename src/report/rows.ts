import { load } from "../base/lazy.js";
import { plural } from "../base/words.js";
import { type Entry, entriesOf, type RecordedStep } from "../case/transcript/types.js";
import { writeEntry, writeValue } from "../case/transcript/write.js";
import type { Change } from "../judge/compare/change.js";
import { blocksOf, type Lines, linesIn, linesOf, type Range } from "../judge/compare/lines.js";
import { keyOf, readable } from "../judge/compare/readable.js";
import { get, getString, isStringList, type Json } from "../jupyter/protocol/json.js";
import { errorText } from "../jupyter/protocol/message.js";
import { visible } from "./text.js";

/** A stretch of a line, already made visible, and whether it is among the changed words. */
export type Span = [text: string, marked: boolean];

export interface Row {
  kind: "same" | "removed" | "added" | "fold";
  spans: Span[];
}

export interface RowLimits {
  rows: number;
  /** Characters of a line. */
  width: number;
}

const CONTEXT = 2;

/** A change as the rows of a line diff, with what is unchanged folded. Every reporter draws these. */
export function rowsOf(change: Change, limits: RowLimits): Row[] {
  if (change.note !== undefined) return [];
  const sides = [change.before, change.after].map((side) => side && readable(side, keyOf(change.field)));
  const areTexts = sides.every((side) => typeof side === "string");
  // If neither text ends in a newline, a line that is added at the end must not make the line before it differ.
  const ending = areTexts && sides.every((side) => side && !side.endsWith("\n")) ? "\n" : "";
  const linesOfSide = (side: Json | undefined): Lines => {
    if (side === undefined) return linesOf("");
    return linesOf(areTexts ? `${side}${ending}` : `${describe(change, side)}\n`);
  };
  const [olds, news] = [linesOfSide(sides[0]), linesOfSide(sides[1])];
  const endsInNewline = ({ text }: Lines): boolean | undefined => (text === "" ? undefined : text.endsWith("\n"));
  const showEnd = areTexts && endsInNewline(olds) !== endsInNewline(news);
  const rows: Row[] = [];
  let hidden = 0;
  for (const { isSame, old, now } of blocksOf(olds, news)) {
    const room = limits.rows - rows.length;
    if (isSame) {
      const [afterChange, beforeChange] = [old[0] > 0 || now[0] > 0, old[1] < olds.count || now[1] < news.count];
      if (room > 0) rows.push(...fold(olds, old, afterChange, beforeChange, limits.width));
      continue;
    }
    const [removals, additions] = [old[1] - old[0], now[1] - now[0]];
    const share = Math.max(0, removals > 0 && additions > 0 ? Math.ceil(room / 2) : room);
    const [removed, added] = [linesIn(olds, old, share), linesIn(news, now, share)];
    hidden += removals - removed.length + additions - added.length;
    const marked = removed.map((line, index) => markWords(line, added[index], limits.width));
    const row = (kind: Row["kind"], line: string, spans?: Span[]): Row => ({
      kind,
      spans: display(spans ?? [[line, false]], limits.width, showEnd),
    });
    for (const [index, line] of removed.entries()) rows.push(row("removed", line, marked[index]?.[0]));
    for (const [index, line] of added.entries()) rows.push(row("added", line, marked[index]?.[1]));
  }
  return hidden > 0 ? [...rows, foldRow(`${plural(hidden, "more changed line")}`)] : rows;
}

/** A value that is no plain text, in the form that reads best. */
function describe({ channel, field }: Change, value: Json): string {
  if (field === "content.traceback" && isStringList(value)) return value.join("\n");
  if (Array.isArray(value) && value.length > 3)
    return `[\n${value.map(writeValue).join(",\n").replace(/^/gm, "  ")}\n]`;
  if (field !== undefined || value === null) return writeValue(value);
  if (channel !== undefined) return messageText(value as unknown as Entry);
  const step = value as unknown as RecordedStep;
  const outputs = entriesOf(step).filter(
    ({ msg_type }) => !/^(?:status|execute_input|execute_reply)$/.test(msg_type ?? ""),
  );
  return [getString(step.request.content, "code") ?? writeEntry(step.request), ...outputs.map(messageText)].join("\n");
}

/** A stream or an error is shown as its plain text, unless the message has further parts such as metadata. */
function messageText(entry: Entry): string {
  const { msg_type, content, ...others } = entry;
  const text = msg_type === "stream" ? getString(content, "text") : undefined;
  const traceback = msg_type === "error" ? get(content, "traceback") : undefined;
  if (Object.keys(others).length > 0) return writeEntry(entry);
  if (isStringList(traceback)) return [errorText(content), ...traceback].join("\n");
  return text?.trim() ? text.replace(/\n$/, "") : writeEntry(entry);
}

const foldRow = (text: string): Row => ({ kind: "fold", spans: [[`… ${text}`, false]] });

function fold(lines: Lines, [from, to]: Range, afterChange: boolean, beforeChange: boolean, width: number): Row[] {
  const rowsIn = (...range: Range): Row[] =>
    linesIn(lines, range).map((line) => ({ kind: "same", spans: display([[line, false]], width, false) }));
  const [head, tail] = [afterChange ? CONTEXT : 0, beforeChange ? CONTEXT : 0];
  const folded = to - from - head - tail;
  if (folded <= 1) return rowsIn(from, to);
  return [...rowsIn(from, from + head), foldRow(plural(folded, "unchanged line")), ...rowsIn(to - tail, to)];
}

/** Both lines with the words that differ marked. Only the stretch from the first difference on goes to `diff`. */
function markWords(old: string, now: string | undefined, width: number): [Span[], Span[]] | undefined {
  if (now === undefined) return undefined;
  const { diffWordsWithSpace } = load("diff") as typeof import("diff");
  let start = 0;
  while (start < old.length && old[start] === now[start]) start++;
  for (let back = 0; start > 0 && back < 30 && /[\w\ud800-\udbff]/.test(old[start - 1] as string); back++) start--;
  const length = Math.min(width * 2, 2000);
  const [a = "", b = ""] = [old, now].map((line) => line.slice(start, start + length));
  const parts = diffWordsWithSpace(a, b, { maxEditLength: 40 });
  if (!parts) return undefined;
  const side = (line: string, other: "added" | "removed"): Span[] => [
    [line.slice(0, start), false],
    ...parts.filter((part) => !part[other]).map(({ value, added, removed }): Span => [value, added || removed]),
    [line.slice(start + length), false],
  ];
  return [side(old, "added"), side(now, "removed")];
}

/** Cuts a long line down to the stretch around its first mark, and shows what cannot be seen. */
function display(spans: Span[], width: number, showEnd: boolean): Span[] {
  const line = spans.map(([text]) => text).join("");
  const end = line.endsWith("\n") ? line.length - 1 : line.length;
  const firstMark = spans.slice(
    0,
    Math.max(
      0,
      spans.findIndex(([, marked]) => marked),
    ),
  );
  const offset = firstMark.reduce((sum, [text]) => sum + text.length, 0);
  const from = end <= width || offset < width / 2 ? 0 : offset - Math.floor(width / 4);
  const to = Math.min(end, from + width);
  let blank = end;
  while (line[blank - 1] === " ") blank--;
  const parts: Span[] = from > 0 ? [["…", false]] : [];
  let at = 0;
  for (const [text, marked] of spans) {
    const [left, right] = [Math.max(at, from), Math.min(at + text.length, to)];
    const solid = marked && text.trim() === "" ? left : Math.min(Math.max(blank, left), right);
    if (left < right)
      parts.push([visible(line.slice(left, solid)) + visible(line.slice(solid, right)).replaceAll(" ", "·"), marked]);
    at += text.length;
  }
  if (to < end) parts.push(["…", false]);
  if (showEnd && end === line.length) parts.push([" (no newline at the end)", false]);
  return parts;
}
