import path from "node:path";
import { UsageError } from "../base/errors.js";
import { displayPath, isFile, isFolder } from "../base/files.js";
import { groupBy } from "../base/group.js";
import { defaultPaths } from "../suite/config.js";
import { filesOf, isExpectedName, isInputName, isOutputName, type Layout, type Owner, ownerNamed } from "./names.js";
import { orphansAmong } from "./orphans.js";
import { search, withoutAliases } from "./search.js";

/** Cases, and the variant of them that is meant. */
export interface CaseSet {
  /** Absolute, sorted, each once. */
  inputs: string[];
  layout: Layout;
}

export interface Found {
  /** Absolute, sorted, each once. */
  cases: string[];
  /** The same cases, by variant: that of the layout, unless a path names a variant's file. The plain ones come first. */
  sets: CaseSet[];
  /** The `.expected` files of no case, in the folders that were asked for whole. */
  orphans(): string[];
}

/** Finds cases by file, folder or glob. A path that exists is taken literally; one that finds no case is an error. */
export function findCases(paths: readonly string[], layout: Layout = {}, allowEmpty = false): Found {
  const owners: Owner[] = [];
  const expected = new Set<string>();
  for (const pattern of defaultPaths(paths)) {
    const found = lookUp(pattern, layout);
    if (found.owners.length === 0 && !(allowEmpty && found.expected.length > 0)) {
      const hint = paths.length === 0 ? '; "golden init" makes a first one' : "";
      throw new UsageError(`no case found: no .input file matches "${pattern}"${hint}`);
    }
    for (const owner of found.owners) owners.push(owner);
    for (const file of found.expected) expected.add(file);
  }
  const inputsOf = (some: Owner[]): string[] => [...new Set(some.map(({ input }) => input))].sort();
  const byVariant = [...groupBy(owners, ({ variant }) => variant ?? layout.variant ?? "")];
  const sets = byVariant
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([variant, some]) => ({
      inputs: inputsOf(some),
      layout: { variant: variant || undefined, outDir: layout.outDir },
    }));
  return { cases: inputsOf(owners), sets, orphans: () => orphansAmong([...expected].sort()) };
}

interface Matches {
  owners: Owner[];
  /** Every `.expected` in a folder that was asked for whole. */
  expected: string[];
}

function lookUp(pattern: string, layout: Layout): Matches {
  const literal = path.resolve(pattern);
  if (isFolder(literal)) return walk(literal);
  const named = ownerUnder(literal, layout);
  if (named) return { owners: [named], expected: [] };
  const glob = process.platform === "win32" ? pattern.replaceAll("\\", "/") : pattern;
  const matches = glob === "" ? [] : search(glob, process.cwd());
  const inputs = matches.flatMap((match) => (isFolder(match) ? filesIn(match) : match)).filter(isInputName);
  const others = matches.filter((match) => (isExpectedName(match) || isOutputName(match)) && !isFolder(match));
  const owners = [
    ...withoutAliases(inputs).map((input) => ({ input })),
    ...others.flatMap((match) => ownerUnder(match, layout) ?? []),
  ];
  return { owners, expected: [] };
}

/** `--variant` must not turn a command to another file than the one that its path names. */
function ownerUnder(file: string, { variant }: Layout): Owner | undefined {
  const owner = ownerNamed(file);
  const isOwnFile = owner?.variant !== undefined || isOutputName(file);
  if (owner && variant && isOwnFile && owner.variant !== variant) {
    throw new UsageError(
      `${displayPath(file)} is no file of the variant "${variant}"; name the .input, or drop --variant`,
    );
  }
  return owner;
}

const filesIn = (folder: string): string[] => search("**/*.{input,expected}", folder).filter((file) => !isFolder(file));

function walk(folder: string): Matches {
  const files = filesIn(folder);
  return { owners: files.filter(isInputName).map((input) => ({ input })), expected: files.filter(isExpectedName) };
}

/** The transcripts in files, folders or globs. A case stands for its `.expected`. */
export function findTranscripts(paths: readonly string[]): string[] {
  const files = paths.flatMap((given) => {
    const named = isInputName(given) ? filesOf(given).expected : given;
    if (isFile(named)) return path.resolve(named);
    const found = isFolder(named) ? search("**/*.expected", path.resolve(named)) : search(named || ".", process.cwd());
    const transcripts = found.filter(isFile).sort();
    if (transcripts.length === 0) throw new UsageError(`no transcript found: nothing matches "${named}"`);
    return transcripts;
  });
  return [...new Set(files)];
}
