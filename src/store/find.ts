import path from "node:path";
import { causeOf, UsageError } from "../base/errors.js";
import { displayPath, isFile, isFolder } from "../base/files.js";
import { load } from "../base/lazy.js";

const SUITE_FILE = /\.(?:input|expected|output)$/;

export interface Found {
  /** Absolute, sorted, each once. */
  cases: string[];
  /** `.expected` files with no `.input`, in the folders that were asked for whole. */
  orphans: string[];
}

/** The paths that a command covers when it is given none. */
export function defaultPaths(paths: readonly string[]): readonly string[] {
  if (paths.length > 0) return paths;
  return [isFolder("golden") ? "golden" : "."];
}

/** Finds cases by file, folder or glob. A path that exists is taken literally; one that finds no case is an error. */
export function findCases(paths: readonly string[], allowEmpty = false): Found {
  const cases = new Set<string>();
  const orphans = new Set<string>();
  for (const pattern of defaultPaths(paths)) {
    const found = lookUp(pattern);
    if (found.cases.length === 0 && !(allowEmpty && found.orphans.length > 0)) {
      const hint = paths.length === 0 ? '; "golden init" makes a first one' : "";
      throw new UsageError(`no case found: no .input file matches "${pattern}"${hint}`);
    }
    for (const file of found.cases) cases.add(file);
    for (const file of found.orphans) orphans.add(file);
  }
  return { cases: [...cases].sort(), orphans: [...orphans].sort() };
}

function lookUp(pattern: string): Found {
  const literal = path.resolve(pattern);
  if (isFolder(literal)) return walk(literal);
  const named = inputOf(literal);
  if (named) return { cases: [named], orphans: [] };
  const glob = process.platform === "win32" ? pattern.replaceAll("\\", "/") : pattern;
  const matches = glob === "" ? [] : expand(glob, process.cwd());
  const cases = matches.flatMap((match) => {
    if (isFolder(match)) return walk(match).cases;
    return (SUITE_FILE.test(match) && inputOf(match)) || [];
  });
  return { cases, orphans: [] };
}

function walk(folder: string): Found {
  const files = expand("**/*.{input,expected}", folder).filter((file) => !isFolder(file));
  return {
    cases: files.filter((file) => file.endsWith(".input")),
    orphans: files.filter((file) => file.endsWith(".expected") && inputOf(file) === undefined),
  };
}

function expand(pattern: string, cwd: string): string[] {
  const glob = load("fast-glob") as typeof import("fast-glob");
  const ignore = pattern.includes("node_modules") ? [] : ["**/node_modules/**"];
  try {
    // Links to folders are not followed, since they can loop. `onlyFiles` would leave out links to files too.
    const matches = glob.sync(pattern, { cwd, ignore, onlyFiles: false, followSymbolicLinks: false });
    return matches.map((match) => path.resolve(cwd, match));
  } catch (error) {
    const where = error instanceof Error && "path" in error ? String(error.path) : cwd;
    throw new UsageError(`cannot search ${displayPath(where)}: ${causeOf(error)}`);
  }
}

/** The case that a name belongs to: `a.input`, `a.expected`, `a.VARIANT.output` and plain `a` all give `a.input`. */
export function inputOf(file: string): string | undefined {
  const stem = file.replace(SUITE_FILE, "");
  const stems = /\.(?:expected|output)$/.test(file) ? [stem] : [];
  // A variant's name may hold dots itself, as in `a.3.12.expected`.
  for (let last = stems[0]; last !== undefined && path.extname(last) !== ""; stems.push(last)) {
    last = last.slice(0, -path.extname(last).length);
  }
  return [stem, ...stems].map((each) => `${each}.input`).find(isFile);
}
