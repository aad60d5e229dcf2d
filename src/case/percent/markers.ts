import { isObject, type JsonObject } from "../../jupyter/protocol/json.js";
import { JsonError, parseJsonAt } from "../../jupyter/protocol/json-parse.js";
import { PROSE } from "../cell.js";
import { ANY_SIGN, suffixOf } from "../comments.js";
import { KEYS, type Marker, type MarkerSpan, optionsStart, parseHead, parseOptions } from "../marker.js";

// A marker is `# %%`, or `# %%%` for a sub-cell. Old notebooks that were saved as scripts have `# <codecell>` or `#
// In[3]:`.
const MARKER = new RegExp(
  String.raw`^[ \t]*(${ANY_SIGN})[ \t]*(?:%{2,}(?=[ \t]|$)|(?:<codecell>|In\[[\d ]*\]:?)(?=[ \t]*$))`,
);

export function markerIn(line: string): MarkerSpan | undefined {
  const [head, sign] = MARKER.exec(line) ?? [];
  if (!head || !sign) return undefined;
  const text = line.trimEnd();
  const suffix = suffixOf(sign);
  if (!text.endsWith(suffix)) return undefined;
  const end = text.slice(0, text.length - suffix.length).trimEnd().length;
  return { sign, start: head.length, end: Math.max(head.length, end) };
}

/** Where the options begin: in `key=value` form, or as the one JSON object that Jupytext may write in their place. */
export function optionsIn(text: string): { start: number; pairsStart: number; object?: JsonObject } {
  const pairsStart = optionsStart(text, KEYS.jupyters);
  const start = text.search(/(?<=^|\s|\])\{\s*["'}]/);
  if (start === -1 || start > pairsStart) return { start: pairsStart, pairsStart };
  try {
    const { value, end } = parseJsonAt(text, start, { lenient: true });
    if (isObject(value)) return { start, pairsStart: end, object: value };
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
  }
  return { start: pairsStart, pairsStart };
}

/** Parses a marker's line. The options of a prose cell are skipped, since none of them is meant for golden. */
export function parseMarker(line: string, span: MarkerSpan, location: string): Marker {
  const text = line.slice(span.start, span.end);
  const { start, pairsStart, object = {} } = optionsIn(text);
  const head = parseHead(text.slice(0, start));
  if (PROSE.includes(head.kind)) return { ...head, options: {} };
  const given = Object.entries(object).map(([key, value]) => [key.toLowerCase(), value]);
  const { options } = parseOptions(text, pairsStart, location, KEYS.jupyters);
  return { ...head, options: { ...Object.fromEntries(given), ...options } };
}
