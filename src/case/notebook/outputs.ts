// Writes outputs into a notebook's text. The cells that get none keep every byte, except a count that would be out of order.
import { decodeExactly } from "../../base/decode.js";
import { asNumber, get, isObject, type Json, type JsonObject } from "../../jupyter/protocol/json.js";
import type { ObjectSpan } from "../../jupyter/protocol/json-parse.js";
import { type Notebook, type NotebookCell, readNotebook } from "./read.js";
import {
  indentAt,
  layoutOf,
  type Members,
  type Splice,
  spliced,
  toValue,
  type Value,
  valueText,
  withMembers,
} from "./splice.js";
import { modelsIn, modelsNeededBy, widgetMetadata, widgetsShownBy } from "./widgets.js";

/** A cell that has run, and what to write into it. With neither `outputs` nor `replacements`, its outputs stay. */
export interface CellRun {
  /** The cell's number, from 1. */
  cell: number;
  /** These take the place of all the cell's outputs. */
  outputs?: JsonObject[];
  /** These take the place of single outputs, by their index. */
  replacements?: Map<number, JsonObject>;
}

/** Python's `splitlines`, by which nbformat saves a text, also ends a line at `\r`, `\f` and a few rarer characters. */
const AFTER_LINE_END = /(?<=[\n\v\f\x1c-\x1e\x85\u2028\u2029]|\r(?!\n))/;

export const asLines = (text: string): string[] => (text === "" ? [] : text.split(AFTER_LINE_END));

const isSavedAsLines = (mime: string): boolean => /^text\/|^application\/javascript$|^image\/svg\+xml$/.test(mime);

/** An output whose texts are lists of lines, as Jupyter saves them so that a diff shows single lines. */
export function withLines(output: JsonObject): JsonObject {
  const { text, data } = output;
  if (typeof text === "string") return { ...output, text: asLines(text) };
  if (!isObject(data)) return output;
  const bundle = Object.entries(data).map(([mime, value]) => [
    mime,
    typeof value === "string" && isSavedAsLines(mime) ? asLines(value) : value,
  ]);
  return { ...output, data: Object.fromEntries(bundle) };
}

export const withCount = (output: JsonObject, count: number | null): JsonObject =>
  output.output_type === "execute_result" ? { ...output, execution_count: count } : output;

export const outputsOf = ({ json }: Pick<NotebookCell, "json">): JsonObject[] =>
  [json.outputs ?? []].flat().filter(isObject);

/** `runs` has every cell that has run, in order. `widgets` has the state of the run's widgets. */
export function withOutputs(bytes: Buffer, name: string, runs: CellRun[], widgets: JsonObject): Buffer {
  const { text: whole, encode } = decodeExactly(bytes, name);
  const [mark = ""] = /^\ufeff*/.exec(whole) ?? [];
  const text = whole.slice(mark.length);
  const notebook = readNotebook(text, name);
  const layout = layoutOf(text);
  const spanOf = (object: JsonObject): ObjectSpan => notebook.spans.get(object) as ObjectSpan;
  const set = (object: JsonObject, members: Members): Splice[] => withMembers(text, spanOf(object), members, layout);
  const outputValue = outputWriter(notebook);

  const counts = countsFor(runs, notebook);
  const ofCells = runs.flatMap(({ cell: number, outputs, replacements }, at): Splice[] => {
    const cell = notebook.cells[number - 1] as NotebookCell;
    const count = counts[at] ?? null;
    const newCount: Members = new Map(count === countOf(cell) ? [] : [["execution_count", String(count)]]);
    const written = (output: JsonObject): Value => outputValue(withCount(output, count));
    if (outputs) return set(cell.json, new Map([...newCount, ["outputs", outputs.map(written)]]));
    const inOutputs = outputsOf(cell).flatMap((old, index): Splice[] => {
      const replacement = replacements?.get(index);
      if (!replacement) return old.output_type === "execute_result" ? set(old, newCount) : [];
      const { start, end } = spanOf(old);
      return [{ start, end, put: valueText(written(replacement), indentAt(text, start, layout), layout) }];
    });
    return [...set(cell.json, newCount), ...inOutputs];
  });

  const keptText = (object: JsonObject, key: string): string => {
    const { start, end } = spanOf(object).members.get(key) ?? {};
    return text.slice(start, end);
  };
  const ofWidgets = widgetEdit(notebook, runs, widgets, keptText);
  return encode(mark + spliced(text, [...ofCells, ...(ofWidgets ? set(...ofWidgets) : [])]));
}

/** Gives a function that writes an output as the notebook has its others: with its texts whole or in lines, and its keys in their order. */
function outputWriter({ cells }: Notebook): (output: JsonObject) => Value {
  const hasLines = cells.some(({ json }) => Array.isArray(json.source));
  const samples = new Map(cells.flatMap(outputsOf).map((output) => [output.output_type, Object.keys(output)]));
  return (output) => {
    const members = toValue(hasLines ? withLines(output) : output) as Members;
    const order = samples.get(output.output_type) ?? [];
    const isOrdered = [...members.keys()].every((key) => order.includes(key));
    return isOrdered ? new Map([...members].sort(([a], [b]) => order.indexOf(a) - order.indexOf(b))) : members;
  };
}

const countOf = ({ json }: NotebookCell): number | null => asNumber(json.execution_count) ?? null;

/**
 * Execution counts that rise from cell to cell. Either each cell keeps its count unless that is too low, or the cells are
 * numbered from 1, whichever changes fewer. A cell that has no count gets one only together with new outputs.
 */
function countsFor(runs: CellRun[], { cells }: Notebook): (number | null)[] {
  const olds = runs.map(({ cell }) => countOf(cells[cell - 1] as NotebookCell));
  const isCounted = (at: number): boolean => olds[at] !== null || runs[at]?.outputs !== undefined;
  let last = 0;
  const raised = olds.map((old, at) => {
    if (!isCounted(at)) return null;
    last = Math.max(old ?? 0, last + 1);
    return last;
  });
  const fromOne = olds.map((_, at) => (isCounted(at) ? at + 1 : null));
  const changesBy = (counts: (number | null)[]): number => counts.filter((count, at) => count !== olds[at]).length;
  return changesBy(raised) < changesBy(fromOne) ? raised : fromOne;
}

/**
 * The object and the members to set in it, so that the notebook has the state of the widgets in its new outputs, and no
 * longer that of the widgets in the old ones. A notebook that shows widgets and saves no state stays without.
 */
function widgetEdit(
  { cells, metadata, json }: Notebook,
  runs: CellRun[],
  widgets: JsonObject,
  keptText: (object: JsonObject, key: string) => string,
): [JsonObject, Members] | undefined {
  const rewritten = new Set(runs.flatMap(({ cell, outputs }) => (outputs ? cells[cell - 1] : [])));
  const storedIn = (isRewritten: boolean): Json[] =>
    cells.filter((cell) => rewritten.has(cell) === isRewritten).flatMap(outputsOf);
  const newOutputs = runs.flatMap(({ outputs = [] }) => outputs);
  const added = Object.fromEntries([...modelsNeededBy(newOutputs, widgets)].map((id) => [id, widgets[id] ?? null]));
  const hasAdded = Object.keys(added).length > 0;

  const stored = modelsIn(metadata);
  if (!stored) {
    const savesNoState = metadata.widgets !== undefined || widgetsShownBy(cells.flatMap(outputsOf)).length > 0;
    if (!hasAdded || savesNoState || json.metadata !== metadata) return undefined;
    return [metadata, new Map([["widgets", toValue(widgetMetadata(added))]])];
  }
  const [inOld, inKept] = [modelsNeededBy(storedIn(true), stored), modelsNeededBy(storedIn(false), stored)];
  const kept = Object.keys(stored).filter((id) => !inOld.has(id) || inKept.has(id));
  if (!hasAdded && kept.length === Object.keys(stored).length) return undefined;
  const state: Members = new Map([
    ...kept.map((id): [string, Value] => [id, keptText(stored, id)]),
    ...(toValue(added) as Members),
  ]);
  const holder = Object.values(metadata.widgets as JsonObject).find((each) => get(each, "state") === stored);
  return [holder as JsonObject, new Map([["state", state]])];
}
