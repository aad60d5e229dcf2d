import { UsageError } from "../../base/errors.js";
import { getString, isObject, type Json, type JsonObject } from "../../protocol/json.js";
import type { Cell, Source } from "../cell.js";
import { tagsOf } from "../cell-metadata.js";
import { nbvalOptions } from "../nbval.js";
import { DEFAULT_KERNEL, type Notebook, type NotebookCell } from "./read.js";

/** A notebook as a case. Its prose and stored outputs are no part of that, and neither is a cell with no code. */
export function sourceOfNotebook(notebook: Notebook, file: string): Source {
  const { metadata, metadataLine: line } = notebook;
  const settings = { kind: "settings", title: "", options: underGolden(metadata, `${file}:${line}`), line };
  const cells = notebook.cells.flatMap((cell, index): Cell[] => {
    if (cell.type !== "code" || cell.source.trim() === "") return [];
    const options = optionsOfCell(cell, file);
    return [
      { kind: "", title: "", options, line: cell.line, number: index + 1, body: cell.source, bodyLine: cell.line },
    ];
  });
  return {
    cells: metadata.golden === undefined ? cells : [{ ...settings, body: "", bodyLine: line }, ...cells],
    kernelspec: getString(metadata, "kernelspec", "name") || DEFAULT_KERNEL,
  };
}

/** Its own, over those that nbval's tags and comments stand for. */
export function optionsOfCell({ metadata, source, line }: NotebookCell, file: string): JsonObject {
  return { ...nbvalOptions(tagsOf(metadata), source), ...underGolden(metadata, `${file}:${line}`) };
}

export function underGolden({ golden = {} }: Record<string, Json>, location: string): JsonObject {
  if (isObject(golden)) return golden;
  throw new UsageError(`${location}: golden in the metadata must be an object, as in {"timeout": 60}`);
}
