import path from "node:path";
import { UsageError, unlessUsageError } from "../base/errors.js";
import { displayPath, hasEntry, isFile, isFolder } from "../base/files.js";
import { groupBy } from "../base/group.js";
import { CONFIG_NAME, defaultPaths } from "../case/config.js";
import { isNotebookName } from "../case/notebook/read.js";
import { isNotebookOrScript, isScript, isScriptName } from "../case/notebook/script.js";
import { isTextNotebook, isTextNotebookName, whyNoNotebook } from "../case/notebook/text/recognize.js";
import type { Against } from "../case/settings.js";
import { movesOf } from "./moved.js";
import {
  filesOf,
  inputNamed,
  isExpectedName,
  isInputName,
  isOutputName,
  type Layout,
  type Owner,
  ownerNamed,
} from "./names.js";
import { isBuiltPath, isOwnNotebook, NotebookCases, namesTextNotebooks } from "./notebooks.js";
import { orphansAmong } from "./orphans.js";
import { ownerOf } from "./ownership.js";
import { search, searchGiven, withoutAliases } from "./search.js";
import { isOwnTextNotebook, pairedAmong } from "./text-notebooks.js";

/** Some cases, and the variant of them that a command is about. */
export interface CaseSet {
  /** Absolute, sorted, each once. */
  inputs: string[];
  layout: Layout;
}

export interface Found {
  /** Absolute, sorted, each once. */
  cases: string[];
  /**
   * The same cases, grouped by variant, with the plain set first. A case has the variant of `--variant`, unless its
   * path names a variant's file.
   */
  sets: CaseSet[];
  /** The `.expected` files that belong to no case, in the folders that were given as paths. */
  orphans(): string[];
  /** The notebooks that the search found, but that are not cases. */
  notCases: string[];
}

export interface FindOptions {
  /** If true, a folder that has only `.expected` files without cases is not an error. */
  allowEmpty?: boolean;
  /** If true, every notebook is found, and not only the notebooks that are cases. */
  allNotebooks?: boolean;
  against?: Against;
}

/** For commands that work on `.output` files. A notebook that was run by name has an `.output` before it is a case. */
export const WITH_OUTPUTS: FindOptions = { allNotebooks: true };

/**
 * Finds cases by file, folder or glob. A path that exists is taken literally. A path that finds no case is an error.
 */
export function findCases(paths: readonly string[], layout: Layout = {}, options: FindOptions = {}): Found {
  const owners: Owner[] = [];
  const [expected, notebooks] = [new Set<string>(), new Set<string>()];
  const scope: Scope = {
    layout,
    notebooks: new NotebookCases(options.against),
    isDefault: paths.length === 0,
    ...options,
  };
  // A shell expands `docs/*.md` to the ordinary pages too, so such a page is an error only if no other path is given.
  const pages = paths.filter((given) => isTextNotebookName(given) && isFile(given) && !ownerNamed(path.resolve(given)));
  const passedOver = pages.length < paths.length ? pages : [];
  for (const pattern of defaultPaths(paths).filter((given) => !passedOver.includes(given))) {
    const found = lookUp(pattern, { ...scope, takesBuilt: isBuiltPath(displayPath(pattern)) });
    if (found.owners.length === 0 && !(options.allowEmpty && found.expected.length > 0)) {
      let hint = paths.length === 0 ? '; "golden init" creates a first case' : "";
      if (found.notebooks.length > 0) hint = "; to make a notebook a case, name it or set notebooks in golden.toml";
      if (isScriptName(pattern) && isFile(pattern)) hint = ', and it is not a Jupytext script with "%%" markers';
      if (pages.includes(pattern)) hint = `, and it is not a notebook, since ${whyNoNotebook(pattern)}`;
      const [moved] = movesOf(orphansAmong(found.expected));
      if (moved) hint = `, and ${moved.orphan} has no case; ${moved.advice}`;
      throw new UsageError(`no case found: no .input file matches "${pattern}"${hint}`);
    }
    for (const owner of found.owners) owners.push(owner);
    for (const file of found.expected) expected.add(file);
    for (const file of found.notebooks) notebooks.add(file);
  }
  const inputsOf = (some: Owner[]): string[] => [...new Set(some.map(({ input }) => input))].sort();
  const byVariant = [...groupBy(owners, ({ variant }) => variant ?? layout.variant ?? "")];
  const sets = byVariant
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([variant, some]) => ({
      inputs: inputsOf(some),
      layout: { variant: variant || undefined, outDir: layout.outDir },
    }));
  for (const { input } of owners) notebooks.delete(input);
  const paired = pairedAmong([...notebooks], inputsOf(owners));
  const unrun = [...notebooks].filter((file) => isOwnNotebook(file) && !paired.has(file));
  const notCases = [...unrun, ...passedOver.map((given) => path.resolve(given))].sort();
  return { cases: inputsOf(owners), sets, notCases, orphans: () => orphansAmong([...expected].sort()) };
}

/** The notebooks among these that a command without a path would not find, even after they are approved. */
export function outsideDefault(notebooks: string[]): string[] {
  const [folder = "."] = defaultPaths([]);
  if (folder === "." || notebooks.length === 0) return [];
  const reached = unlessUsageError(() => findCases([], {}, WITH_OUTPUTS).cases) ?? [];
  return notebooks.filter((file) => !reached.includes(path.resolve(file)));
}

interface Scope extends FindOptions {
  layout: Layout;
  notebooks: NotebookCases;
  /** True if no path was given. */
  isDefault: boolean;
  /** True if the path that is being searched leads into a folder such as `_build`. */
  takesBuilt?: boolean;
}

interface Matches {
  owners: Owner[];
  /** Every `.expected` in a folder that was given as a path. */
  expected: string[];
  /** Every notebook that the search met, whether or not it is a case. */
  notebooks: string[];
}

function lookUp(pattern: string, scope: Scope): Matches {
  const literal = path.resolve(pattern);
  if (isFolder(literal)) return walk(literal, scope);
  const named = ownerUnder(literal, scope.layout);
  if (named) return { owners: [named], expected: [], notebooks: [] };
  const matches = searchGiven(pattern);
  // The glob `*.ipynb` makes notebooks cases, and `*.py` makes scripts cases. A bare `*` does neither.
  const isNamed = (file: string): boolean => {
    if (isTextNotebookName(file)) return namesTextNotebooks(pattern) && isOwnTextNotebook(file);
    return isNotebookName(file) ? /ipynb/i.test(pattern) : isScriptName(pattern) && isScript(file);
  };
  const inputs = matches.flatMap((match) => {
    if (isFolder(match)) return walk(match, scope).owners.map(({ input }) => input);
    return isCase(match, scope) || isNamed(match) ? match : [];
  });
  const others = matches.filter((match) => (isExpectedName(match) || isOutputName(match)) && !isFolder(match));
  const owners = [
    ...withoutPaired(withoutAliases(inputs), scope).map((input) => ({ input })),
    ...others.flatMap((match) => ownerUnder(match, scope.layout) ?? []),
  ];
  return { owners, expected: [], notebooks: matches.filter(isNotebookFile) };
}

const isNotebookFile = (file: string): boolean => isNotebookName(file) || isOwnTextNotebook(file);

/** Of a Jupytext pair, only the `.ipynb` is run, unless the text notebook has an `.expected` of its own. */
function withoutPaired(inputs: string[], { notebooks, allNotebooks }: Scope): string[] {
  if (allNotebooks) return inputs;
  const paired = pairedAmong(inputs, inputs);
  return inputs.filter((input) => !paired.has(input) || notebooks.approvedIn(path.dirname(input)).has(input));
}

function isCase(file: string, { notebooks, allNotebooks, takesBuilt }: Scope): boolean {
  if (!isNotebookOrScript(file)) return isInputName(file);
  // Asking for the settings of each folder that has a README would be slow, and would report their mistakes.
  if (isTextNotebookName(file) && !isTextNotebook(file)) return false;
  return (
    notebooks.includes(file, takesBuilt) ||
    (allNotebooks === true && !isScriptName(file) && !hasEntry(inputNamed(file)))
  );
}

/** The case that a path names. Throws if the path names the file of another variant than `--variant` does. */
function ownerUnder(file: string, { variant }: Layout): Owner | undefined {
  const owner = ownerNamed(file);
  const isOwnFile = owner?.variant !== undefined || isOutputName(file);
  if (owner && variant && isOwnFile && owner.variant !== variant) {
    throw new UsageError(
      `${displayPath(file)} is not a file of the variant "${variant}"; name the .input, or drop --variant`,
    );
  }
  return owner;
}

function walk(folder: string, scope: Scope): Matches {
  const files = search(`**/{*.input,*.expected,*.output,*.ipynb,*.md,*.qmd,${CONFIG_NAME}}`, folder).filter((file) =>
    isTextNotebookName(file) ? isTextNotebook(file) : !isFolder(file),
  );
  // A suite's settings may name notebooks that stand outside its folder.
  const configured = files.filter((file) => path.basename(file) === CONFIG_NAME).map(path.dirname);
  const named = [folder, ...configured].flatMap((each) =>
    scope.notebooks.namedIn(each, scope.isDefault ? undefined : folder),
  );
  const inputs = withoutAliases([
    ...new Set([...files.filter((file) => isCase(file, scope)), ...scriptsOf(files, scope), ...named]),
  ]);
  return {
    owners: withoutPaired(inputs, scope).map((input) => ({ input })),
    expected: files.filter(isExpectedName),
    notebooks: files.filter(isNotebookFile),
  };
}

/**
 * Finds Jupytext scripts through their `.expected` or `.output`, so that the project's other source files are not read.
 */
function scriptsOf(files: string[], { notebooks, allNotebooks }: Scope): string[] {
  const folders = new Set(files.filter(isExpectedName).map(path.dirname));
  const approved = [...folders].flatMap((folder) => [...notebooks.approvedIn(folder)]);
  const recorded = allNotebooks ? files.filter(isOutputName).flatMap((file) => ownerOf(file)?.input ?? []) : [];
  return [...approved, ...recorded].filter(isScriptName);
}

/** The transcripts in files, folders or globs. A case stands for its `.expected`. */
export function findTranscripts(paths: readonly string[]): string[] {
  const files = paths.flatMap((given) => {
    const named = isInputName(given) || isNotebookOrScript(given) ? filesOf(given).expected : given;
    if (isFile(named)) return path.resolve(named);
    const found = isFolder(named) ? search("**/*.expected", path.resolve(named)) : searchGiven(named);
    const transcripts = found.filter(isFile).sort();
    if (transcripts.length === 0) throw new UsageError(`no transcript found: nothing matches "${named}"`);
    return transcripts;
  });
  return [...new Set(files)];
}
