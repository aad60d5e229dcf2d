import { isObject, type JsonObject } from "../../jupyter/protocol/json.js";
import type { ObjectSpan } from "../../jupyter/protocol/json-parse.js";
import { mergedValue, type StepEdit } from "../edit-value.js";
import { readNotebook } from "./read.js";

/**
 * Adds options under the key `golden`, in a cell's metadata or the notebook's. The rest of the text stays as it was.
 */
export function withCellOptions(text: string, name: string, edits: StepEdit[]): string {
  const notebook = readNotebook(text, name);
  const layout = layoutOf(text);
  const splices = edits.flatMap(({ cell = 0, options }) => {
    const json = notebook.cells[cell - 1]?.json ?? notebook.json;
    const { metadata } = json;
    const golden = isObject(metadata) ? metadata.golden : undefined;
    const values = new Map([...options].map(([key, value]): [string, Value] => [key, value]));
    const into = (object: JsonObject, members: Members): Splice[] =>
      withMembers(text, notebook.spans.get(object) as ObjectSpan, members, layout);
    if (isObject(golden)) return into(golden, values);
    const underGolden: Members = new Map([["golden", values]]);
    return isObject(metadata) ? into(metadata, underGolden) : into(json, new Map([["metadata", underGolden]]));
  });
  const fromTheEnd = splices.sort((a, b) => b.start - a.start);
  return fromTheEnd.reduce((result, { start, end, put }) => result.slice(0, start) + put + result.slice(end), text);
}

/** A value to write: either finished JSON text, or an object whose members are values. */
type Value = string | Members;
interface Members extends Map<string, Value> {}

interface Splice {
  start: number;
  end: number;
  put: string;
}

/** How the notebook's JSON is laid out. Both fields are empty if the whole file is on one line. */
interface Layout {
  lineEnd: string;
  indent: string;
}

function layoutOf(text: string): Layout {
  const [, lineEnd = "", indent = ""] = /^\s*\{(\r\n|\r|\n)([ \t]*)/.exec(text) ?? [];
  return { lineEnd, indent };
}

function withMembers(text: string, span: ObjectSpan, members: Members, layout: Layout): Splice[] {
  const lineStart = Math.max(...["\n", "\r"].map((end) => text.lastIndexOf(end, span.start))) + 1;
  const [outer = ""] = layout.lineEnd ? (/^[ \t]*/.exec(text.slice(lineStart, span.start)) ?? []) : [];
  const splices: Splice[] = [];
  const added: Members = new Map();
  for (const [key, value] of members) {
    const old = span.members.get(key);
    if (!old) added.set(key, value);
    else splices.push({ ...old, put: mergedValue(text.slice(old.start, old.end), valueText(value, outer, layout)) });
  }
  if (added.size === 0) return splices;
  const lastEnd = [...span.members.values()].at(-1)?.end;
  if (lastEnd === undefined) return [{ start: span.start, end: span.end, put: valueText(added, outer, layout) }];
  return [...splices, { start: lastEnd, end: lastEnd, put: `,${membersText(added, outer, layout)}` }];
}

function membersText(members: Members, outer: string, layout: Layout): string {
  const inner = outer + layout.indent;
  const lines = [...members].map(
    ([key, value]) => `${layout.lineEnd}${inner}"${key}": ${valueText(value, inner, layout)}`,
  );
  return lines.join(",");
}

function valueText(value: Value, outer: string, layout: Layout): string {
  return typeof value === "string" ? value : `{${membersText(value, outer, layout)}${layout.lineEnd}${outer}}`;
}
