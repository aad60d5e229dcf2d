import { decodeExactly } from "../base/decode.js";
import { displayPath } from "../base/files.js";
import { commentSignOf, suffixOf } from "./comments.js";
import { mergedValue, type StepEdit } from "./edit-value.js";
import { KEYS, type MarkerSpan, parseOptions } from "./marker.js";
import { withCellOptions } from "./notebook/edit.js";
import { isNotebookName } from "./notebook/read.js";
import { withTextOptions } from "./notebook/text/edit.js";
import { isTextNotebookName } from "./notebook/text/recognize.js";
import type { Syntax } from "./syntax.js";

/** The bytes of a case with options added to its steps, and every other byte as it was. */
export function withOptions(bytes: Buffer, file: string, syntax: Syntax, edits: StepEdit[], language?: string): Buffer {
  const name = displayPath(file);
  const { text, encode } = decodeExactly(bytes, name);
  const [mark = ""] = /^\ufeff*/.exec(text) ?? [];
  const content = text.slice(mark.length);
  if (isNotebookName(file)) return encode(mark + withCellOptions(content, name, edits));
  if (isTextNotebookName(file)) return encode(mark + withTextOptions(content, name, edits));
  return encode(mark + withMarkerOptions(content, name, syntax, edits, language));
}

/** Adds the options to the markers of an `.input` or a script. A step that has no marker is given a marker first. */
function withMarkerOptions(text: string, name: string, syntax: Syntax, edits: StepEdit[], language?: string): string {
  // The even entries of `parts` are the lines, and the odd entries are their line ends.
  const parts = text.split(/(\r\n|\r|\n)/);
  const lines = parts.filter((_, at) => at % 2 === 0);
  const spanOf = syntax.markerIn;
  const sign = syntax.headerSign(lines, name) ?? lines.map(spanOf).find(Boolean)?.sign ?? commentSignOf(language);
  const lineEnd = parts[1] ?? "\n";
  for (const { line, options } of edits) {
    if (line === undefined) continue;
    const old = lines[line - 1] ?? "";
    const marker = spanOf(old) ? old : `${sign} %% ${suffixOf(sign)}`.trimEnd();
    const span = spanOf(marker) as MarkerSpan;
    // A marker of an old form, `In[3]` or `<codecell>`, cannot take options, so it becomes `%%`.
    const head = marker.slice(0, span.start).replace(/(?:<codecell>|In\[.*)$/, "%%");
    const edited = head + editedText(marker.slice(span.start, span.end), options, syntax) + marker.slice(span.end);
    parts[(line - 1) * 2] = marker === old ? edited : edited + lineEnd + old;
  }
  const settings = edits.filter(({ line }) => line === undefined).map(({ options }) => options);
  const markers = settings.map(
    (options) => `${sign} %%${editedText(" [settings]", options, syntax)} ${suffixOf(sign)}`,
  );
  // New settings go at the end of the file. At the top they would shift every line number, and any code before the
  // first marker would become their body.
  const added = markers.map((marker) => lineEnd + marker.trimEnd() + lineEnd).join("");
  return parts.join("") + (added && lines.at(-1) !== "" ? lineEnd : "") + added;
}

function editedText(text: string, options: Map<string, string>, syntax: Syntax): string {
  let result = text;
  for (const [name, value] of options) {
    const start = syntax.optionsStart(result);
    const span = parseOptions(result, start, "", KEYS.jupyters).spans.get(name);
    if (!span) result += ` ${name}=${value}`;
    else
      result =
        result.slice(0, span.start) + mergedValue(result.slice(span.start, span.end), value) + result.slice(span.end);
  }
  return result;
}
