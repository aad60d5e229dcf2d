// Writes JSON in the manner of a notebook's file, and puts it into that file's text without touching any other byte.
import { ExactNumber, isObject, type Json } from "../../jupyter/protocol/json.js";
import type { ObjectSpan } from "../../jupyter/protocol/json-parse.js";

/** A value to write: finished JSON text, or a list or an object of values. */
export type Value = string | Value[] | Members;
export interface Members extends Map<string, Value> {}

export interface Splice {
  start: number;
  end: number;
  put: string;
}

/** How the notebook's JSON is written. `lineEnd` and `indent` are empty if the whole file is on one line. */
export interface Layout {
  lineEnd: string;
  indent: string;
  colon: string;
  comma: string;
  /** True if each character beyond ASCII is escaped, as `\u00e9` is. */
  isAscii: boolean;
}

export const JUPYTER_LAYOUT: Layout = { lineEnd: "\n", indent: " ", colon: ": ", comma: ",", isAscii: false };

const BEYOND_ASCII = /[\x80-\uffff]/g;
const ESCAPED_BEYOND_ASCII = /(?<!\\)(?:\\\\)*\\u(?!00[0-7])[\dA-Fa-f]{4}/;

export function layoutOf(text: string): Layout {
  const [, lineEnd = "", indent = ""] = /^\s*\{\s*?(\r\n|\r|\n)([ \t]*)"/.exec(text) ?? [];
  const colon = /^\s*\{\s*"[^"]*"( ?: ?)/.exec(text)?.[1] ?? ": ";
  const comma = lineEnd === "" && colon.endsWith(" ") ? ", " : ",";
  const isAscii = text.search(BEYOND_ASCII) === -1 && ESCAPED_BEYOND_ASCII.test(text);
  return { lineEnd, indent, colon, comma, isAscii };
}

/** JSON data as a value to write. Keys are sorted, as nbformat sorts them, and numbers keep their digits. */
export function toValue(json: Json): Value {
  if (Array.isArray(json)) return json.map(toValue);
  if (isObject(json)) {
    const members = Object.entries(json).filter(([, item]) => item !== undefined);
    return new Map(members.sort(([a], [b]) => (a < b ? -1 : 1)).map(([key, item]) => [key, toValue(item)]));
  }
  return json instanceof ExactNumber ? json.text : JSON.stringify(json);
}

/** The text of a value that begins on a line with the indentation `outer`. */
export function valueText(value: Value, outer: string, layout: Layout): string {
  if (typeof value === "string") return layout.isAscii ? value.replace(BEYOND_ASCII, escaped) : value;
  const [open, close] = Array.isArray(value) ? "[]" : "{}";
  const items = itemsText(value, outer, layout);
  return items === "" ? `${open}${close}` : `${open}${items}${layout.lineEnd}${outer}${close}`;
}

const escaped = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;

function itemsText(value: Value[] | Members, outer: string, layout: Layout): string {
  const inner = outer + layout.indent;
  const textOf = (item: Value): string => valueText(item, inner, layout);
  const items = Array.isArray(value)
    ? value.map(textOf)
    : [...value].map(([key, item]) => textOf(JSON.stringify(key)) + layout.colon + textOf(item));
  return items.map((item) => layout.lineEnd + inner + item).join(layout.comma);
}

/** The indentation of the line on which an offset stands. */
export function indentAt(text: string, offset: number, { lineEnd }: Layout): string {
  if (lineEnd === "") return "";
  const lineStart = text.lastIndexOf(lineEnd.slice(-1), offset) + 1;
  return /^[ \t]*/.exec(text.slice(lineStart, offset))?.[0] ?? "";
}

/** Sets members of an object in the text. `merge` gives the text for a member that the object has already. */
export function withMembers(
  text: string,
  span: ObjectSpan,
  members: Members,
  layout: Layout,
  merge = (_old: string, now: string): string => now,
): Splice[] {
  const outer = indentAt(text, span.start, layout);
  const splices: Splice[] = [];
  const added: Members = new Map();
  for (const [key, value] of members) {
    const old = span.members.get(key);
    if (!old) added.set(key, value);
    else {
      const now = valueText(value, indentAt(text, old.start, layout), layout);
      splices.push({ ...old, put: merge(text.slice(old.start, old.end), now) });
    }
  }
  if (added.size === 0) return splices;
  const lastEnd = [...span.members.values()].at(-1)?.end;
  if (lastEnd === undefined) return [{ start: span.start, end: span.end, put: valueText(added, outer, layout) }];
  return [...splices, { start: lastEnd, end: lastEnd, put: layout.comma + itemsText(added, outer, layout) }];
}

/** The text with these splices made. They must not overlap. */
export function spliced(text: string, splices: Splice[]): string {
  const parts: string[] = [];
  let copied = 0;
  for (const { start, end, put } of splices.toSorted((a, b) => a.start - b.start)) {
    parts.push(text.slice(copied, start), put);
    copied = end;
  }
  return parts.join("") + text.slice(copied);
}
