// This folder reads the percent format, in which a line such as `# %% title` begins each cell. It follows Jupytext, so
// that a script gives the same code as the notebook that it stands for. Start with `splitPercent` below; the other
// files read the header, the markers, commented magics and multi-line strings.
import { UsageError } from "../../base/errors.js";
import { isEmptyObject, isObject } from "../../jupyter/protocol/json.js";
import { bodyOf, type Cell, PROSE, type Source } from "../cell.js";
import { isTypoOf, ownOptions, tagsOf } from "../cell-metadata.js";
import { isComment, uncommented } from "../comments.js";
import { KINDS } from "../kinds.js";
import { KIND, type Marker, type MarkerSpan } from "../marker.js";
import { nbvalOptions } from "../nbval.js";
import { DEFAULT_KERNEL } from "../notebook/read.js";
import { isScriptName } from "../notebook/script.js";
import { type Header, headerOf } from "./header.js";
import { activeIn, codeOf } from "./magics.js";
import { markerIn, parseMarker } from "./markers.js";
import { StringScanner, syntaxOf } from "./strings.js";

const KIND_NAMES = [...Object.keys(KINDS), ...PROSE, "settings"];

/** Splits an `.input` as Jupytext splits a script in the percent format. */
export function splitPercent(text: string, file: string): Source {
  const lines = text.replace(/\n$/, "").split("\n");
  const header = headerOf(lines, file);
  const markerAt = (index: number): MarkerSpan | undefined => {
    const span = markerIn(lines[index] as string);
    return !header || span?.sign === header.sign ? span : undefined;
  };

  const cells = header?.metadata.golden === undefined ? [] : [settingsCell(header, file)];
  let start = header?.length ?? 0;
  let sign = header?.sign ?? lines.map(markerIn).find(Boolean)?.sign ?? "#";
  while (start < lines.length) {
    const span = markerAt(start);
    sign = span?.sign ?? sign;
    const marker = span ? markerOf(lines[start] as string, span, `${file}:${start + 1}`, header) : undefined;
    const from = span ? start + 1 : start;
    const cellStart = { lines, from, sign, markerAt };
    const end = PROSE.includes(marker?.kind ?? "") ? endOfProse(cellStart) : endOfCode(cellStart, marker?.kind, header);
    const body = bodyOf(lines, from, end);
    const cell = { kind: "", title: "", options: {}, ...marker, ...body, sign, line: span ? start + 1 : body.bodyLine };
    cells.push(inNotebookTerms(cell, span ? lines.slice(from, end) : body.body.split("\n"), header, file));
    start = end;
  }
  const { kernelspec, language, metadata } = header ?? {};
  // An `.input` has no default kernel, but a script gets the same default as a notebook.
  if (!isScriptName(file)) return { cells, kernelspec, language: kernelspec && language, metadata };
  return { cells, kernelspec: kernelspec ?? DEFAULT_KERNEL, language, metadata };
}

function settingsCell({ metadata: { golden: settings } }: Header, file: string): Cell {
  if (!isObject(settings)) throw new UsageError(`${file}:1: golden in the header must hold settings by name`);
  return { kind: "settings", title: "", options: settings, line: 1, body: "", bodyLine: 1 };
}

/** In a script that was not written for golden, a word in brackets may be part of a title. */
function markerOf(line: string, span: MarkerSpan, location: string, header: Header | undefined): Marker {
  const marker = parseMarker(line, span, location);
  const { kind, title } = marker;
  if (!header || kind === "" || KIND_NAMES.includes(kind) || isTypoOf(kind, KIND_NAMES)) return marker;
  return { ...marker, kind: "", title: `${title} ${KIND.exec(line)?.[0]}`.trim() };
}

interface CellStart {
  lines: string[];
  /** The index of the cell's first line after its marker. */
  from: number;
  sign: string;
  markerAt(index: number): MarkerSpan | undefined;
}

function nextMarker({ lines, markerAt }: CellStart, from: number): number {
  let at = from;
  while (at < lines.length && !markerAt(at)) at++;
  return at;
}

/**
 * The index of the line at which a code cell ends. A marker inside a multi-line string does not end the cell. Only
 * execute steps are scanned for strings, since the code of a step such as `[complete]` is often unfinished.
 */
function endOfCode(cellStart: CellStart, kind = "", header?: Header): number {
  const { lines, from, sign, markerAt } = cellStart;
  if (kind !== "" && kind !== "execute") return nextMarker(cellStart, from);
  const scanner = new StringScanner(syntaxOf(header?.language, sign), sign);
  let opened = from;
  for (let at = from; at < lines.length; at++) {
    if (!scanner.isInString) {
      if (markerAt(at)) return at;
      opened = at;
    }
    scanner.read(lines[at] as string);
  }
  // If a string is never closed, the cell ends at the next marker, so that the mistake does not swallow the later
  // cells.
  return scanner.isInString ? nextMarker(cellStart, opened) : lines.length;
}

/** In prose, what looks like a marker is text if it stands in a fenced or an indented block. */
function endOfProse(cellStart: CellStart): number {
  const { lines, from, sign, markerAt } = cellStart;
  if (/^[rR]?(?:"""|''')/.test(lines[from] ?? "")) return endOfCode(cellStart);
  for (let at = from; at < lines.length; at++) {
    const text = uncommented(lines[at] as string, sign);
    if (!markerAt(at)) at = fenceEnd(cellStart, at) ?? at;
    else if (!/^[ \t]+%%/.test(text) || !(lines[at] as string).startsWith(sign) || hasCode(cellStart, at)) return at;
  }
  return lines.length;
}

/** Whether something that could be sent stands in this marker or under it. */
function hasCode(cellStart: CellStart, marker: number): boolean {
  const { lines, sign } = cellStart;
  const under = lines.slice(marker + 1, nextMarker(cellStart, marker + 1));
  return namesKind(lines[marker] as string) || under.some((line) => !isComment(line, sign));
}

const namesKind = (marker: string): boolean => KIND_NAMES.includes(KIND.exec(marker)?.[1] ?? "");

/** The line that closes a fence which opens at `start`, if that comes before the comments end. */
function fenceEnd({ lines, sign, markerAt }: CellStart, start: number): number | undefined {
  const fence = /^ {0,3}(`{3,}(?=[^`]*$)|~{3,})/.exec(uncommented(lines[start] as string, sign))?.[1];
  for (let at = start + 1; fence && lines[at]?.startsWith(sign); at++) {
    const line = lines[at] as string;
    if (markerAt(at) && namesKind(line)) return undefined;
    const text = uncommented(line, sign).trim();
    if (text.startsWith(fence) && /^(?:`+|~+)$/.test(text)) return at;
  }
  return undefined;
}

/**
 * For an execute cell, drops the options that are Jupyter's metadata. If the file has a Jupytext header, also restores
 * the code as the notebook has it, for example by uncommenting magics.
 */
function inNotebookTerms(cell: Cell, lines: string[], header: Header | undefined, file: string): Cell {
  if (cell.kind !== "" && cell.kind !== "execute") return cell;
  if (activeIn(cell.options)?.includes("ipynb") === false) return { ...cell, kind: "raw", body: "" };
  const options = ownOptions(cell.options, `${file}:${cell.line}`, header !== undefined);
  const body = header ? codeOf(withoutSeparator(lines), cell.options, header).join("\n") : cell.body;
  if (header && body.trim() === "" && isEmptyObject(options)) return { ...cell, title: "", options, body: "" };
  const nbvalCode = header ? body : "";
  const fromNbval = body === "" ? {} : nbvalOptions(tagsOf(cell.options), nbvalCode);
  return { ...cell, body, options: { ...fromNbval, ...options }, metadata: header && cell.options };
}

/** Removes the empty line that Jupytext puts between cells, or the two that PEP 8 asks for. Other empty lines stay. */
function withoutSeparator(lines: string[]): string[] {
  const [third, second, last] = [-3, -2, -1].map((at) => lines.at(at));
  if (last !== "") return lines;
  return lines.slice(0, second === "" && third?.trim() ? -2 : -1);
}
