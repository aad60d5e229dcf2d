// Finds the settings files that other tools keep above a notebook, such as `_quarto.yml` or nbdev's `settings.ini`.
import path from "node:path";
import { hasEntry } from "../../base/files.js";

/** The folder of a file and the folders above it, the nearest first. The list ends at the root of a repository. */
export function foldersAbove(file: string): string[] {
  const folder = path.dirname(path.resolve(file));
  const isTop = folder === path.dirname(folder) || hasEntry(path.join(folder, ".git"));
  return isTop ? [folder] : [folder, ...foldersAbove(folder)];
}

/** The nearest file above `file` that has one of these names. */
export function nearestAbove(file: string, names: string[]): string | undefined {
  return foldersAbove(file)
    .flatMap((folder) => names.map((name) => path.join(folder, name)))
    .find(hasEntry);
}

/**
 * Whether a pattern of another tool, such as `drafts/*` or `*-slow.md`, matches a relative path. It may match from any
 * folder on, unless it begins with a slash, and a pattern that matches a folder matches all the files in that folder.
 */
export function matchesPattern(relative: string, pattern: string): boolean {
  const wildcards: Record<string, string> = { "**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]" };
  const source = pattern
    .replace(/^\.?\/|\/$/g, "")
    .replace(/\*\*\/?|[*?]|[\\^$.+(){}|[\]]/g, (piece) => wildcards[piece] ?? `\\${piece}`);
  return source === "\\." || new RegExp(`${/^\.?\//.test(pattern) ? "^" : "(?:^|/)"}${source}(?:/|$)`).test(relative);
}
