import { isEmptyObject, type Json, type JsonObject } from "../jupyter/protocol/json.js";

/** What a notebook has saved of a cell. */
export interface Stored {
  outputs: Json[];
  wasRun: boolean;
  /** True if it is marked `NBVAL_CHECK_OUTPUT`. */
  isChecked: boolean;
}

/** Something that a person should know of a case, and that does not fail it. */
export interface Warning {
  line?: number;
  cell?: number;
  message: string;
}

/** A marker and the lines under it, or a notebook's cell. */
export interface Cell {
  /** In lower case, with underscores; empty if none is named. */
  kind: string;
  title: string;
  options: JsonObject;
  line: number;
  /** In a notebook: its place among all the cells, from 1. */
  number?: number;
  /** The comment sign of its marker. */
  sign?: string;
  body: string;
  bodyLine: number;
  /** The cell's metadata, if it is a code cell of a notebook or of a Jupytext script. */
  metadata?: JsonObject;
  stored?: Stored;
}

/** What a case's file holds, however it is written. */
export interface Source {
  cells: Cell[];
  /** The kernel that the notebook's metadata or the Jupytext header names. The `kernel` setting overrides it. */
  kernelspec?: string;
  language?: string;
  /** The metadata of the notebook, or of the script's Jupytext header. */
  metadata?: JsonObject;
  /**
   * The text of a notebook's first cell, unless that is a code cell. Quarto and nbdev keep their front matter there.
   */
  opening?: string;
  /** A notebook's Markdown and raw cells. */
  prose?: { type: string; source: string }[];
  warnings?: Warning[];
}

export const PROSE = ["markdown", "md", "raw"];

/** The lines from `from` up to `to`, without the blank ones around them. */
export function bodyOf(lines: string[], from: number, to: number): Pick<Cell, "body" | "bodyLine"> {
  let [start, end] = [from, to];
  while (start < end && lines[start]?.trim() === "") start++;
  while (end > start && lines[end - 1]?.trim() === "") end--;
  return { body: lines.slice(start, end).join("\n"), bodyLine: start + 1 };
}

/** Whether a cell becomes a step. Settings and prose do not, and neither does a bare `# %%` with nothing under it. */
export const isStep = ({ kind, title, body, options }: Cell): boolean =>
  kind !== "settings" && !PROSE.includes(kind) && (kind + title + body !== "" || !isEmptyObject(options));
