import { unlessUsageError } from "../../../base/errors.js";
import { displayPath, readText } from "../../../base/files.js";
import type { JsonObject } from "../../../jupyter/protocol/json.js";
import type { Cell, Source } from "../../cell.js";
import { sourceOfNotebook } from "../cells.js";
import { withAllSkipped } from "../marks.js";
import { asLines } from "../outputs.js";
import type { NotebookCell, NotebookContent } from "../read.js";
import type { TextCell, TextNotebook } from "./document.js";
import { readMyst } from "./myst.js";
import { readQuarto } from "./quarto.js";
import { isQuartoName, isTextNotebookName } from "./recognize.js";

/** Reads a text with LF line ends. `file` is what errors call it, and says where its project and its includes are. */
export const readTextNotebook = (text: string, file: string): TextNotebook =>
  (isQuartoName(file) ? readQuarto : readMyst)(text.split("\n"), file);

/**
 * The other files that a case is read from, such as those that it includes. Only a text notebook has any. Gives
 * `undefined` if the notebook cannot be read.
 */
export function filesReadBy(file: string): string[] | undefined {
  if (!isTextNotebookName(file)) return [];
  return unlessUsageError(() => readTextNotebook(readText(file), displayPath(file)).files);
}

/** A text notebook as the `.ipynb` that it stands for, in which no cell has been run. */
export function asNotebook({ metadata, frontMatter, cells: textCells }: TextNotebook): NotebookContent {
  const cells = textCells.map(({ type, source, metadata, line }): NotebookCell => {
    const unrun: JsonObject = type === "code" ? { execution_count: null, outputs: [] } : {};
    return { type, source, metadata, line, json: { cell_type: type, metadata, ...unrun, source: asLines(source) } };
  });
  const json = { cells: cells.map((cell) => cell.json), metadata, nbformat: 4, nbformat_minor: 4 };
  const metadataLine = frontMatter.from + 1 + frontMatter.lines.findIndex((line) => /^\s*golden\s*:/.test(line));
  return { metadata, metadataLine: Math.max(metadataLine, 1), json, cells };
}

/** Turns a text notebook into the cells of a case. */
export function sourceOfText(notebook: TextNotebook, file: string): Source {
  const { settings, prelude, skip } = notebook;
  const source = sourceOfNotebook(asNotebook(notebook), file);
  const byNumber = new Map(source.cells.map((cell) => [cell.number, cell]));
  const steps = notebook.cells.flatMap((textCell, at) => {
    const cell = byNumber.get(at + 1);
    if (!cell) return expressionSteps(textCell, at + 1);
    return { ...cell, options: { ...textCell.options, ...cell.options }, stored: undefined };
  });
  const top = { title: "", line: 1, body: "", bodyLine: 1 };
  const cells: Cell[] = [
    ...(Object.keys(settings).length > 0 ? [{ ...top, kind: "settings", options: settings }] : []),
    ...source.cells.filter(({ kind }) => kind === "settings"),
    ...(prelude ? [{ ...top, kind: "", options: { record: false, store_history: false }, body: prelude }] : []),
    ...steps,
  ];
  // The front matter has been read, so the first Markdown cell is only prose.
  return withAllSkipped({ ...source, cells, opening: undefined, warnings: notebook.warnings }, skip);
}

/** Each expression in a sentence is a step, which has the number of its Markdown cell. */
function expressionSteps({ expressions = [], options = {} }: TextCell, number: number): Cell[] {
  return expressions.map(({ code: body, line }) => ({
    kind: "",
    title: "",
    options,
    line,
    number,
    body,
    bodyLine: line,
  }));
}
