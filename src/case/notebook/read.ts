import { UsageError } from "../../base/errors.js";
import { lineAt } from "../../base/words.js";
import { asNumber, get, isObject, isStringList, type Json, type JsonObject } from "../../jupyter/protocol/json.js";
import { describeJsonError, JsonError, type ObjectSpan, parseJson } from "../../jupyter/protocol/json-parse.js";

export interface NotebookCell {
  /** `code`, `markdown` or `raw`, or one of a later nbformat. */
  type: string;
  source: string;
  metadata: JsonObject;
  /** The line of the file on which its source begins. */
  line: number;
  /** The cell as the file has it, except that the lines of each output are joined. */
  json: JsonObject;
}

/** What an `.ipynb` holds, or the `.ipynb` that a text notebook stands for. */
export interface NotebookContent {
  metadata: JsonObject;
  metadataLine: number;
  json: JsonObject;
  cells: NotebookCell[];
}

export interface Notebook extends NotebookContent {
  /** Where the objects of the cells and their metadata stand in the text. */
  spans: Map<JsonObject, ObjectSpan>;
}

export const isNotebookName = (file: string): boolean => /\.ipynb$/i.test(file);

/** Jupyter's kernel for a notebook that names none. */
export const DEFAULT_KERNEL = "python3";

export const CELL_TYPES = ["code", "markdown", "raw"];

/** A later minor version of nbformat 4 may bring other types of cell. */
const KNOWN_MINOR = 5;

/** Reads the text of an `.ipynb` of nbformat 4. `file` is what errors call it. */
export function readNotebook(text: string, file: string): Notebook {
  const spans = new Map<JsonObject, ObjectSpan>();
  const root = parse(text, file, spans);
  const version = asNumber(get(root, "nbformat"));
  if (get(root, "worksheets") !== undefined || (version ?? 4) < 4) {
    throw new UsageError(
      `${file}: it is of nbformat ${version ?? 3}, and golden reads 4; "jupyter nbconvert --to notebook" converts it`,
    );
  }
  if ((version ?? 4) > 4) throw new UsageError(`${file}: it is of nbformat ${version}, and golden reads only 4`);
  const cells = get(root, "cells");
  if (!isObject(root) || !Array.isArray(cells))
    throw new UsageError(`${file}: not a notebook: it has no list of cells`);

  const isLater = (asNumber(root.nbformat_minor) ?? 0) > KNOWN_MINOR;
  const lineOf = lineCounter(text);
  const startOf = (object: JsonObject, key: string): number => spans.get(object)?.members.get(key)?.start ?? 0;
  const read = cells.map((json, index): NotebookCell => {
    const fail = (what: string): never => {
      const line = isObject(json) ? `:${lineAt(text, spans.get(json)?.start ?? 0)}` : "";
      throw new UsageError(`${file}${line}: not a valid notebook: cell ${index + 1} ${what}`);
    };
    if (!isObject(json)) return fail("is no object");
    const { cell_type: type, metadata } = json;
    if (typeof type !== "string" || !(isLater || CELL_TYPES.includes(type)))
      return fail("is not of the type code, markdown or raw");
    const source = type === "code" || typeof json.source === "string" || isStringList(json.source) ? json.source : "";
    if (typeof source !== "string" && !isStringList(source)) return fail("has no source");
    const start = startOf(json, "source") || (spans.get(json)?.start ?? 0);
    const firstLine = Array.isArray(source) && source.length > 0 ? text.indexOf('"', start) : start;
    return { type, source: [source].flat().join(""), metadata: objectOr(metadata), line: lineOf(firstLine), json };
  });
  const metadata = objectOr(root.metadata);
  return { metadata, metadataLine: lineAt(text, startOf(metadata, "golden")), json: root, cells: read, spans };
}

const objectOr = (value: Json | undefined): JsonObject => (isObject(value) ? value : {});

/** For offsets that come in order, in one pass over the text. */
function lineCounter(text: string): (offset: number) => number {
  let [line, counted] = [1, 0];
  return (offset) => {
    line += lineAt(text.slice(counted, offset), offset - counted) - 1;
    counted = offset;
    return line;
  };
}

/** Whether these keys lead to a text that nbformat saves as a list of lines. A list under a JSON type is a real list. */
function isOutputText([cells, outputs, field, mime, ...deeper]: readonly string[]): boolean {
  if (cells !== "cells" || outputs !== "outputs" || deeper.length > 0) return false;
  return mime === undefined ? field === "text" : field === "data" && !mime.endsWith("json");
}

function parse(text: string, file: string, spans: Map<JsonObject, ObjectSpan>): Json {
  try {
    // A cell's metadata under `golden` is the fifth level. Python writes NaN into the outputs that it saves.
    return parseJson(text, {
      keepRepeated: true,
      nonFinite: true,
      joinsTexts: isOutputText,
      copiesTexts: true,
      spans: { into: spans, maxDepth: 5 },
    });
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    if (text.startsWith("version https://git-lfs"))
      throw new UsageError(`${file}: it is a Git LFS pointer; "git lfs pull" fetches it`);
    throw new UsageError(describeJsonError(text, error, file, "not a notebook"));
  }
}
