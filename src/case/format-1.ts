// How format 1 splits an `.input` into cells. That format is released, so the results of this file must never change.
import { bodyOf, type Source } from "./cell.js";
import { COMMON_SIGN, isComment } from "./comments.js";
import { type MarkerSpan, optionsStart, parseMarkerText } from "./marker.js";
import type { Syntax } from "./syntax.js";

const MARKER = new RegExp(String.raw`^(${COMMON_SIGN})[ \t]*%%(?=[ \t]|$)`);
const FENCE = new RegExp(String.raw`^(?:;+|${COMMON_SIGN})[ \t]*---\s*$`);

export const PLAIN_MARKERS: Syntax = { split, markerIn, optionsStart, headerSign: () => undefined };

function markerIn(line: string): MarkerSpan | undefined {
  const [head, sign] = MARKER.exec(line) ?? [];
  return head && sign ? { sign, start: head.length, end: Math.max(head.length, line.trimEnd().length) } : undefined;
}

function split(text: string, file: string): Source {
  const lines = text.split("\n");
  const markers = lines.flatMap((line, start) => (MARKER.test(line) ? { line, start } : []));
  const firstMarker = markers[0]?.start ?? lines.length;
  const lead = bodyOf(lines, headerLength(lines.slice(0, firstMarker)), firstMarker);
  const cells = markers.map(({ line, start }, index) => ({
    ...parseMarkerText(line.replace(MARKER, ""), `${file}:${start + 1}`),
    ...bodyOf(lines, start + 1, markers[index + 1]?.start ?? lines.length),
    line: start + 1,
  }));
  return { cells: [{ kind: "", title: "", options: {}, line: lead.bodyLine, ...lead }, ...cells] };
}

/**
 * The number of lines in a Jupytext header, or 0. It is commented YAML between two `---`, and may follow a shebang or
 * coding line.
 */
export function headerLength(lines: string[], fence = FENCE, sign?: string): number {
  const open = lines.findIndex((line) => line.trim() !== "" && !/^#!|^#.*coding[:=]/.test(line));
  if (open === -1 || !fence.test(lines[open] ?? "")) return 0;
  const close = lines.findIndex((line, at) => at > open && fence.test(line));
  const yaml = lines.slice(open + 1, Math.max(close, 0));
  const isJupytexts = yaml.some((line) => /\b(?:jupyter|jupytext):/.test(line));
  return isJupytexts && yaml.every((line) => isComment(line, sign)) ? close + 1 : 0;
}
