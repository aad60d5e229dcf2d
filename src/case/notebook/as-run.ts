// The notebook that `--save` writes: a case's cells, whatever kind of file holds them, with the outputs of a run.
import { decodeText } from "../../base/decode.js";
import { displayPath } from "../../base/files.js";
import { asNumber, getString, isEmptyObject, isObject, type JsonObject } from "../../jupyter/protocol/json.js";
import type { CaseFile } from "../case.js";
import { type Cell, isStep, PROSE } from "../cell.js";
import { uncommented } from "../comments.js";
import { notebookOf, sourceOf } from "../parse.js";
import type { Step } from "../step.js";
import type { Parsing } from "../syntax.js";
import { asLines, outputsOf, withCount, withLines } from "./outputs.js";
import { INJECTED_TAG, isInjected, placeAmong } from "./parameters.js";
import { isNotebookName } from "./read.js";
import { isAnyNotebookName } from "./script.js";
import { JUPYTER_LAYOUT, toValue, valueText } from "./splice.js";
import { widgetMetadata } from "./widgets.js";

/** The key of the notebook's metadata that has the path of the case. It marks the files that `--save` may replace. */
export const SAVED_FROM = "golden_saved_from";

export interface NotebookRun {
  /** Each step that is not skipped. A step that did not run has no `outputs`. */
  steps: { step: Step; outputs?: JsonObject[] }[];
  widgets: JsonObject;
  /** What the kernel says of itself. */
  kernel: JsonObject;
}

/** A cell as nbformat has it, and the test for the steps that were made from it. */
interface SourceCell {
  json: JsonObject;
  metadata?: JsonObject;
  owns(step: Step): boolean;
}

export function notebookAsRun({ file, bytes }: CaseFile, parsing: Parsing, run: NotebookRun): string {
  const name = displayPath(file);
  const text = decodeText(bytes, name);
  const { json, cells } = isAnyNotebookName(file) ? ofNotebook(text, name) : ofScript(text, name, parsing);
  const injected = run.steps.find(({ step }) => isInjected(step))?.step;
  if (injected) {
    const { index, replaces } = placeAmong(cells);
    const cell = codeCell(getString(injected.content, "code") ?? "", { tags: [INJECTED_TAG] });
    cells.splice(index, Number(replaces), { json: cell, owns: isInjected });
  }

  let count = 0;
  const filled = cells.map(({ json: cell, owns }): JsonObject => {
    const own = run.steps.filter(({ step }) => owns(step) && isInjected(step) === (owns === isInjected));
    if (own.length === 0) return cell;
    const execution_count = own[0]?.outputs ? ++count : null;
    const outputs = own.flatMap((each) => each.outputs ?? []).map((output) => withCount(output, execution_count));
    return { ...cell, execution_count, outputs };
  });

  const { widgets: _stale, ...metadata } = isObject(json.metadata) ? json.metadata : {};
  if (!isNotebookName(file)) metadata.kernelspec = kernelspecOf(metadata, run.kernel);
  if (isObject(run.kernel.language_info)) metadata.language_info = run.kernel.language_info;
  if (!isEmptyObject(run.widgets)) metadata.widgets = widgetMetadata(run.widgets);
  const hasIds = (asNumber(json.nbformat_minor) ?? 0) >= 5;
  const saved = (hasIds ? withIds(filled) : filled).map((cell) =>
    cell.outputs ? { ...cell, outputs: outputsOf({ json: cell }).map(withLines) } : cell,
  );
  const notebook = { ...json, cells: saved, metadata: { ...metadata, [SAVED_FROM]: name } };
  return `${valueText(toValue(notebook), "", JUPYTER_LAYOUT)}\n`;
}

function ofNotebook(text: string, name: string): { json: JsonObject; cells: SourceCell[] } {
  const { json, cells } = notebookOf(text, name);
  // An expression in the prose of a text notebook is a step, but a Markdown cell cannot hold outputs.
  const owned = cells.map((cell, at) => ({
    ...cell,
    owns: (step: Step) => cell.type === "code" && step.cell === at + 1,
  }));
  return { json, cells: owned };
}

/** nbformat demands a `name` and a `display_name`, which a script or a text notebook may leave out. */
function kernelspecOf({ kernelspec }: JsonObject, kernel: JsonObject): JsonObject {
  const name = getString(kernelspec, "name") ?? getString(kernel, "name") ?? "";
  return { name, display_name: name, ...(isObject(kernelspec) ? kernelspec : {}) };
}

function ofScript(text: string, name: string, parsing: Parsing): { json: JsonObject; cells: SourceCell[] } {
  const { cells, metadata = {} } = sourceOf(text, name, { ...parsing, forTools: undefined });
  const ofCell = (cell: Cell): SourceCell[] => {
    const { kind, body, line, metadata: own } = cell;
    if (PROSE.includes(kind)) return body === "" ? [] : [{ json: proseCell(cell), owns: () => false }];
    if (!isStep(cell) || (kind !== "" && kind !== "execute")) return [];
    return [{ json: codeCell(body, own ?? {}), metadata: own, owns: (step) => step.line === line }];
  };
  return { json: { metadata, nbformat: 4, nbformat_minor: 5 }, cells: cells.flatMap(ofCell) };
}

const codeCell = (source: string, metadata: JsonObject): JsonObject => ({
  cell_type: "code",
  execution_count: null,
  metadata,
  outputs: [],
  source: asLines(source),
});

/** In a script, prose is comments or one string in triple quotes. */
function proseCell({ kind, body, sign }: Cell): JsonObject {
  const quoted = /^[rR]?("""|''')\n?([\s\S]*?)\n?\1$/.exec(body)?.[2];
  const text = sign ? (quoted ?? body.replace(/.+/g, (line) => uncommented(line, sign))) : body;
  return { cell_type: kind === "raw" ? "raw" : "markdown", metadata: {}, source: asLines(text) };
}

/** nbformat 4.5 demands an id of each cell. A new id comes from the cell's place, so that each run gives the same. */
function withIds(cells: JsonObject[]): JsonObject[] {
  const taken = new Set(cells.map(({ id }) => id));
  return cells.map((cell, at) => {
    let id = `cell-${at + 1}`;
    while (taken.has(id)) id += "-new";
    return { id, ...cell };
  });
}
