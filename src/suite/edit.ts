import { decodeExactly } from "../base/decode.js";
import { commentSignOf } from "./comments.js";
import { isMarker, optionSpans } from "./marker.js";

/** Options for the step at a line, each value as a marker has it. */
export type OptionsByLine = Map<number, Map<string, string>>;

/**
 * The bytes of a case with options added to its markers, and every other byte as it was. A list is added to the one that
 * is there, and any other value takes the old one's place. A step that has no marker gets one.
 */
export function withOptions(bytes: Buffer, name: string, edits: OptionsByLine, language?: string): Buffer {
  const { text, encode } = decodeExactly(bytes, name);
  const [mark = ""] = /^\ufeff*/.exec(text) ?? [];
  // Lines and their ends take turns.
  const parts = text.slice(mark.length).split(/(\r\n|\r|\n)/);
  const sign = parts.find(isMarker)?.match(/^.+?(?=[ \t]*%%)/)?.[0] ?? commentSignOf(language);
  for (const [line, options] of edits) {
    const at = (line - 1) * 2;
    const old = parts[at] as string;
    const lineEnd = parts[1] ?? "\n";
    parts[at] = isMarker(old) ? edited(old, options) : edited(`${sign} %%`, options) + lineEnd + old;
  }
  return encode(mark + parts.join(""));
}

function edited(marker: string, options: Map<string, string>): string {
  let result = marker;
  for (const [name, value] of options) {
    const span = optionSpans(result).get(name);
    const { start, end } = span ?? { start: result.trimEnd().length, end: result.trimEnd().length };
    const text = span ? merged(result.slice(start, end), value) : ` ${name}=${value}`;
    result = result.slice(0, start) + text + result.slice(end);
  }
  return result;
}

function merged(old: string, value: string): string {
  if (!old.startsWith("[") || !value.startsWith("[")) return value;
  const items = old.slice(0, -1);
  return `${items}${/[[,]\s*$/.test(items) ? "" : ", "}${value.slice(1)}`;
}
