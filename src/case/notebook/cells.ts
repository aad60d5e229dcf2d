// This folder lets a notebook be a case. `read.ts` parses the `.ipynb`, and this file, the place to start, turns it
// into the same cells that an `.input` gives. `tools.ts` and `marks.ts` apply what is meant for tools such as nbmake,
// `edit.ts` writes options back, `script.ts` recognizes a notebook that is kept as a script, and `text/` reads a
// notebook that is kept as Markdown.
import { UsageError } from "../../base/errors.js";
import { getString, isObject, type Json, type JsonObject } from "../../jupyter/protocol/json.js";
import type { Cell, Source } from "../cell.js";
import { tagsOf } from "../cell-metadata.js";
import { nbvalOptions, outputMarkerOf } from "../nbval.js";
import { CELL_TYPES, DEFAULT_KERNEL, type NotebookCell, type NotebookContent } from "./read.js";

/** Turns a notebook into the cells of a case. Markdown cells, raw cells and empty code cells are left out. */
export function sourceOfNotebook(notebook: NotebookContent, file: string): Source {
  const { metadata, metadataLine: line } = notebook;
  const settings = { kind: "settings", title: "", options: underGolden(metadata, `${file}:${line}`), line };
  const cells = notebook.cells.flatMap((cell, index) =>
    cell.type === "code" && cell.source.trim() !== "" ? codeCell(cell, index + 1, file) : [],
  );
  const warnings = notebook.cells.flatMap(({ type, line }, index) =>
    CELL_TYPES.includes(type) ? [] : { line, cell: index + 1, message: `its type, "${type}", is not run` },
  );
  const [first] = notebook.cells;
  return {
    cells: metadata.golden === undefined ? cells : [{ ...settings, body: "", bodyLine: line }, ...cells],
    kernelspec: getString(metadata, "kernelspec", "name") || DEFAULT_KERNEL,
    language: getString(metadata, "language_info", "name") ?? getString(metadata, "kernelspec", "language"),
    metadata,
    opening: first?.type === "code" ? undefined : first?.source,
    prose: notebook.cells.filter(({ type }) => type !== "code"),
    warnings,
  };
}

/** Options under `golden` in the cell's metadata override the options that nbval's tags and comments imply. */
function codeCell({ metadata, source: body, line, json }: NotebookCell, number: number, file: string): Cell {
  const tags = tagsOf(metadata);
  const options = { ...nbvalOptions(tags, body), ...underGolden(metadata, `${file}:${line}`) };
  const outputs = [json.outputs ?? []].flat();
  const wasRun = outputs.length > 0 || (json.execution_count ?? null) !== null;
  const stored = { outputs, wasRun, isChecked: outputMarkerOf(tags, body) === "check" };
  return { kind: "", title: "", options, line, number, body, bodyLine: line, metadata, stored };
}

function underGolden({ golden = {} }: Record<string, Json>, location: string): JsonObject {
  if (isObject(golden)) return golden;
  throw new UsageError(`${location}: golden in the metadata must be an object, as in {"timeout": 60}`);
}
