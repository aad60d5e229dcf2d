import { UsageError } from "../base/errors.js";
import { type JsonObject, set } from "../protocol/json.js";
import { JsonError, parseJsonAt } from "../protocol/json-parse.js";
import { COMMENT_SIGN } from "./comments.js";

const MARKER = new RegExp(String.raw`^${COMMENT_SIGN}[ \t]*%%(?=[ \t]|$)`);
const KIND = /(?<=^|\s)\[[ \t]*([A-Za-z][\w -]{0,40})\]/;
const FIRST_OPTION = /(?<=^|\s|\])[A-Za-z_][\w-]*\s*=(?!=)/;
const OPTION = /[\s,]*([A-Za-z_][\w-]*)\s*=\s*/y;

export interface Marker {
  title: string;
  /** In lower case, with underscores; empty if the marker names none. */
  kind: string;
  options: JsonObject;
}

export const isMarker = (line: string): boolean => MARKER.test(line);

/** Splits `# %% title [kind] key=value ...`. `location` is its `file:line`. */
export function parseMarker(line: string, location: string): Marker {
  const rest = line.replace(MARKER, "").trim();
  const start = FIRST_OPTION.exec(rest)?.index ?? rest.length;
  const head = rest.slice(0, start);
  const kind = KIND.exec(head);
  const words = kind ? [head.slice(0, kind.index), head.slice(kind.index + kind[0].length)] : [head];
  return {
    title: words
      .map((part) => part.trim())
      .join(" ")
      .trim(),
    kind: (kind?.[1] ?? "").trim().toLowerCase().replace(/[ -]+/g, "_"),
    options: parseOptions(rest, start, location).options,
  };
}

type Spans = Map<string, { start: number; end: number }>;

/** Where each option's value stands in a marker that is known to be valid. */
export function optionSpans(marker: string): Spans {
  const line = marker.trimEnd().replace(MARKER, (sign) => " ".repeat(sign.length));
  return parseOptions(line, FIRST_OPTION.exec(line)?.index ?? line.length, "").spans;
}

function parseOptions(line: string, start: number, location: string): { options: JsonObject; spans: Spans } {
  const options: JsonObject = {};
  const spans: Spans = new Map();
  for (let at = start; at < line.length; ) {
    OPTION.lastIndex = at;
    const key = OPTION.exec(line)?.[1]?.toLowerCase();
    if (key === undefined) {
      throw new UsageError(
        `${location}: expected key=value at "${line.slice(at).trim()}"; the title and [kind] go before the options`,
      );
    }
    if (Object.hasOwn(options, key)) throw new UsageError(`${location}: the option "${key}" is given twice`);
    try {
      const { value, end } = parseJsonAt(line, OPTION.lastIndex, { lenient: true });
      set(options, key, value);
      spans.set(key, { start: OPTION.lastIndex, end });
      at = end;
    } catch (error) {
      if (!(error instanceof JsonError)) throw error;
      throw new UsageError(`${location}: the value of ${key} is not JSON (${error.message}); text needs quotes`);
    }
  }
  return { options, spans };
}
