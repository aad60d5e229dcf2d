import { load } from "./lazy.js";

/** The candidate that takes the fewest edits to reach from `word`. */
export function nearest(word: string, candidates: readonly string[]): string | undefined {
  if (candidates.length === 0) return undefined;
  const { closest } = load("fastest-levenshtein") as typeof import("fastest-levenshtein");
  const folded = candidates.map((candidate) => candidate.toLowerCase().slice(0, 2000));
  return candidates[folded.indexOf(closest(word.toLowerCase().slice(0, 2000), folded))];
}

/** `unknown option "timout"; did you mean "timeout"?` */
export function unknownName(what: string, word: string, candidates: readonly string[]): string {
  const longer = candidates.filter((candidate) => word.length > 2 && candidate.includes(word));
  const best = nearest(word, longer.length > 0 ? longer : candidates);
  return `unknown ${what} "${word}"${best === undefined ? "" : `; did you mean "${best}"?`}`;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export function truncate(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, "")}…`;
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

/** The line, counted from 1, on which `offset` falls. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf("\n"); at !== -1 && at < offset; at = text.indexOf("\n", at + 1)) line++;
  return line;
}

/** Lines with their line ends, so that joining them gives the text back. */
export function splitLines(text: string): string[] {
  const lines: string[] = [];
  for (let start = 0; start < text.length; ) {
    const end = text.indexOf("\n", start) + 1 || text.length;
    lines.push(text.slice(start, end));
    start = end;
  }
  return lines;
}
