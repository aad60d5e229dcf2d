import * as fs from "node:fs";
import path from "node:path";
import { causeOf, UsageError } from "../base/errors.js";
import { displayPath, isFolder, realPath } from "../base/files.js";
import { groupBy } from "../base/group.js";
import { load } from "../base/lazy.js";

/**
 * The paths that match a glob. Links to folders are followed, each folder once, and dot folders and `node_modules`
 * are left out. A folder that cannot be read is an error, unless `isLenient`.
 */
export function search(given: string, base: string, { isLenient = false } = {}): string[] {
  const [cwd, pattern] = belowFolders(base, given);
  const glob = load("fast-glob") as typeof import("fast-glob");
  const ignore = pattern.includes("node_modules") ? [] : ["**/node_modules/**"];
  try {
    // `onlyFiles` would leave out a link whose target is away.
    const options = { cwd, ignore, onlyFiles: false, suppressErrors: isLenient };
    const matches = glob.sync(pattern, { ...options, fs: { readdirSync: loopFreeReader(pattern) } });
    return withoutAliases(matches.map((match) => path.resolve(cwd, match)));
  } catch (error) {
    const where = error instanceof Error && "path" in error ? String(error.path) : cwd;
    throw new UsageError(`cannot search ${displayPath(where)}: ${causeOf(error)}`);
  }
}

/**
 * Splits a glob into its leading folders that exist, which are taken literally, and the rest. Parentheses with no `|`
 * inside, as in `copy (2)`, are escaped.
 */
function belowFolders(base: string, pattern: string): [cwd: string, rest: string] {
  const parts = pattern.split("/");
  const upTo = (count: number): string => path.resolve(base, parts.slice(0, count).join("/") + (count > 0 ? "/" : ""));
  let count = 0;
  while (count < parts.length - 1 && isFolder(upTo(count + 1))) count++;
  const rest = parts.slice(count).join("/");
  return [upTo(count), rest.replace(/(?<![\\@!+*?[])\(([^()|]*)\)/g, "[(]$1[)]") || "."];
}

/** Searches for a glob from the command line, which on Windows has backslashes between folders. */
export function searchGiven(pattern: string): string[] {
  const glob = process.platform === "win32" ? pattern.replaceAll("\\", "/") : pattern;
  return glob === "" ? [] : search(glob, process.cwd());
}

/** A `readdirSync` that stops loops of links: a link to a folder that was already read is shown as an empty folder. */
function loopFreeReader(pattern: string): typeof fs.readdirSync {
  // Without `**` the search cannot loop, and two paths to a folder may match different files, so both must be read.
  if (!pattern.includes("**")) return fs.readdirSync;
  const firstWays = new Map<string, string>();
  const read = (folder: string, options: { withFileTypes: true }): fs.Dirent[] => {
    const real = realPath(folder);
    const firstWay = firstWays.get(real) ?? folder;
    firstWays.set(real, firstWay);
    const isAgain = firstWay !== folder && fs.lstatSync(path.resolve(folder)).isSymbolicLink();
    return isAgain ? [] : fs.readdirSync(folder, options);
  };
  return read as typeof fs.readdirSync;
}

/**
 * Keeps one path for each file that linked folders give several paths: the real path if it is listed, or else the
 * shortest.
 */
export function withoutAliases(files: string[]): string[] {
  const realFolders = new Map([...new Set(files.map(path.dirname))].map((folder) => [folder, realPath(folder)]));
  const entryOf = (file: string): string =>
    path.join(realFolders.get(path.dirname(file)) as string, path.basename(file));
  return [...groupBy(files, entryOf)].map(([real, ways]) => {
    return ways.includes(real) ? real : ways.sort((a, b) => a.length - b.length || (a < b ? -1 : 1))[0];
  });
}
