import { UsageError } from "../base/errors.js";
import { type JsonObject, set } from "../jupyter/protocol/json.js";
import { JsonError, parseJsonAt } from "../jupyter/protocol/json-parse.js";
import type { Cell } from "./cell.js";

export const KIND = /(?<=^|\s)\[[ \t]*([A-Za-z][\w -]{0,40})\]/;

/** What the name of an option may be. Jupyter's extensions put dots and slashes in theirs. */
export const KEYS = { ours: String.raw`[A-Za-z_][\w-]*`, jupyters: String.raw`[A-Za-z_@][\w./@+-]*` };

/** A marker's comment sign, and where its title, kind and options stand in its line. */
export interface MarkerSpan {
  sign: string;
  start: number;
  end: number;
}

export type Marker = Pick<Cell, "title" | "kind" | "options">;

/** Where each option's value stands. */
type ValueSpans = Map<string, { start: number; end: number }>;

export const kindName = (written: string): string => written.trim().toLowerCase().replace(/[ -]+/g, "_");

export function optionsStart(text: string, key = KEYS.ours): number {
  return new RegExp(String.raw`(?<=^|\s|\])${key}\s*=(?!=)`).exec(text)?.index ?? text.length;
}

/** Splits the `title [kind] key=value ...` that follows the `%%`. `location` is its `file:line`. */
export function parseMarkerText(text: string, location: string): Marker {
  const rest = text.trim();
  const start = optionsStart(rest);
  return { ...parseHead(rest.slice(0, start)), options: parseOptions(rest, start, location).options };
}

export function parseHead(head: string): Pick<Marker, "title" | "kind"> {
  const kind = KIND.exec(head);
  const words = kind ? [head.slice(0, kind.index), head.slice(kind.index + kind[0].length)] : [head];
  const title = words.map((part) => part.trim()).join(" ");
  return { title: title.trim(), kind: kindName(kind?.[1] ?? "") };
}

export function parseOptions(
  text: string,
  start: number,
  location: string,
  keyPattern = KEYS.ours,
): { options: JsonObject; spans: ValueSpans } {
  const option = new RegExp(String.raw`[\s,]*(${keyPattern})\s*=\s*`, "y");
  const options: JsonObject = {};
  const spans: ValueSpans = new Map();
  for (let at = start; at < text.length; ) {
    option.lastIndex = at;
    const key = option.exec(text)?.[1]?.toLowerCase();
    if (key === undefined) {
      throw new UsageError(
        `${location}: expected key=value at "${text.slice(at).trim()}"; the title and [kind] go before the options`,
      );
    }
    if (Object.hasOwn(options, key)) throw new UsageError(`${location}: the option "${key}" is given twice`);
    try {
      const { value, end } = parseJsonAt(text, option.lastIndex, { lenient: true });
      set(options, key, value);
      spans.set(key, { start: option.lastIndex, end });
      at = end;
    } catch (error) {
      if (!(error instanceof JsonError)) throw error;
      throw new UsageError(`${location}: the value of ${key} is not JSON (${error.message}); text needs quotes`);
    }
  }
  return { options, spans };
}
