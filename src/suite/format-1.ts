// How format 1 splits an `.input`. It is released, so this may never give another result than it does.
import { bodyOf, type Source } from "./cell.js";
import { isComment, signPattern } from "./comments.js";
import { type MarkerSpan, parseMarkerText } from "./marker.js";

const MARKER = new RegExp(String.raw`^(${signPattern(1)})[ \t]*%%(?=[ \t]|$)`);
const FENCE = new RegExp(String.raw`^(?:;+|${signPattern(1)})[ \t]*---\s*$`);

export function markerInFormat1(line: string): MarkerSpan | undefined {
  const [head, sign] = MARKER.exec(line) ?? [];
  return head && sign ? { sign, start: head.length, end: Math.max(head.length, line.trimEnd().length) } : undefined;
}

export function splitInFormat1(text: string, file: string): Source {
  const lines = text.split("\n");
  const starts = lines.flatMap((line, at) => (MARKER.test(line) ? [at] : []));
  const firstMarker = starts[0] ?? lines.length;
  const lead = bodyOf(lines, headerLength(lines.slice(0, firstMarker)), firstMarker);
  const cells = starts.map((start, index) => ({
    ...parseMarkerText((lines[start] as string).replace(MARKER, ""), `${file}:${start + 1}`),
    ...bodyOf(lines, start + 1, starts[index + 1] ?? lines.length),
    line: start + 1,
  }));
  return { cells: [{ kind: "", title: "", options: {}, line: lead.bodyLine, ...lead }, ...cells] };
}

/** The lines that a Jupytext header takes: commented YAML between two `---`, maybe after a shebang or coding line. */
export function headerLength(lines: string[], fence = FENCE, sign?: string): number {
  const open = lines.findIndex((line) => line.trim() !== "" && !/^#!|^#.*coding[:=]/.test(line));
  if (open === -1 || !fence.test(lines[open] as string)) return 0;
  const close = lines.findIndex((line, at) => at > open && fence.test(line));
  const yaml = lines.slice(open + 1, Math.max(close, 0));
  const isJupytexts = yaml.some((line) => /\b(?:jupyter|jupytext):/.test(line));
  return isJupytexts && yaml.every((line) => isComment(line, sign)) ? close + 1 : 0;
}
