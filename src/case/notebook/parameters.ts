// The setting `parameters` and the flag `--param` add a cell to a notebook, in the place where papermill adds it.
import { displayPath } from "../../base/files.js";
import { escapeRegExp } from "../../base/words.js";
import { isEmptyObject, type JsonObject } from "../../jupyter/protocol/json.js";
import { type Cell, isStep, type Source, type Warning } from "../cell.js";
import { tagsOf } from "../cell-metadata.js";
import { notebookOf } from "../parse.js";
import type { Parsing } from "../syntax.js";
import { assignments } from "./assignments.js";
import { isAnyNotebookName, isNotebookOrScript } from "./script.js";

const TITLE = "injected parameters";
export const INJECTED_TAG = "injected-parameters";

/** Whether a step of a case or of a transcript is the one that sets the parameters. */
export const isInjected = ({ title }: { title?: string }): boolean => title === TITLE;

/**
 * Where the new cell goes among these: in place of a cell that an earlier run has injected, or else behind the first cell
 * that is tagged `parameters`, or else first.
 */
export function placeAmong(cells: { metadata?: JsonObject }[]): { index: number; replaces: boolean } {
  const indexOf = (tag: string): number => cells.findIndex(({ metadata = {} }) => tagsOf(metadata).includes(tag));
  const injected = indexOf(INJECTED_TAG);
  return injected === -1 ? { index: indexOf("parameters") + 1, replaces: false } : { index: injected, replaces: true };
}

/** A way of parsing that also adds the cell with the parameters. Gives `undefined` if there is no cell to add. */
export function withParameters(
  parsing: Parsing,
  parameters: JsonObject | undefined,
  file: string,
  text: string,
): Parsing | undefined {
  if (!parameters || isEmptyObject(parameters) || !isNotebookOrScript(file)) return undefined;
  return {
    ...parsing,
    forTools: (source, name) => injected(parsing.forTools?.(source, name) ?? source, parameters, file, text),
  };
}

function injected(source: Source, parameters: JsonObject, file: string, text: string): Source {
  const { cells, language, kernelspec, warnings = [] } = source;
  if (!cells.some((cell) => isStep(cell) && !cell.options.skip)) return source;
  const name = displayPath(file);
  // An empty cell of a notebook is not among the source's cells, and may well be the one with the tag.
  const all: Pick<Cell, "metadata" | "number" | "line" | "body">[] = isAnyNotebookName(file)
    ? notebookOf(text, name).cells.map((cell, at) => ({ ...cell, body: cell.source, number: at + 1 }))
    : cells;
  const { index, replaces } = placeAmong(all);
  const indexOf = (cell: Cell): number => (all === cells ? cells.indexOf(cell) : (cell.number ?? 0) - 1);

  const tagged = all.find(({ metadata = {} }) => tagsOf(metadata).includes("parameters"));
  const { line = 1 } = (replaces ? all[index] : tagged) ?? {};
  const body = assignments(parameters, [language || [], kernelspec || []].flat(), name);
  const cell: Cell = { kind: "", title: TITLE, options: { record: false }, line, body, bodyLine: line };
  const [before, after] = [
    cells.filter((each) => indexOf(each) < index),
    cells.filter((each) => indexOf(each) >= index + Number(replaces)),
  ];
  const unknown = Object.keys(parameters).filter(
    (key) => tagged?.body.trim() && !new RegExp(String.raw`(?<!\w)${escapeRegExp(key)}(?!\w)`).test(tagged.body),
  );
  const ofUnknown = (key: string): Warning => ({
    line: tagged?.line,
    cell: tagged?.number,
    message: `the parameter ${key} is set, but the cell that is tagged parameters does not have that name`,
  });
  return { ...source, cells: [...before, cell, ...after], warnings: [...warnings, ...unknown.map(ofUnknown)] };
}
