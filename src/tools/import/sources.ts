import path from "node:path";
import { UsageError, unlessUsageError } from "../../base/errors.js";
import { isFile, isFolder, isInside, readText } from "../../base/files.js";
import { isNotebookName } from "../../case/notebook/read.js";
import { isTextNotebook, isTextNotebookName, whyNoNotebook } from "../../case/notebook/text/recognize.js";
import { search, searchGiven } from "../../store/search.js";
import { isOwnTextNotebook, pairedAmong } from "../../store/text-notebooks.js";

export interface SourceFile {
  file: string;
  /** True if it was given by its own path, so that having nothing to import is an error. */
  isNamed: boolean;
  /** The file's folder, relative to the deepest folder that holds all the files to import. */
  below: string;
}

const isReadable = (file: string): boolean => /\.(?:ipynb|py|toml|ya?ml)$/i.test(file) || isTextNotebook(file);

/** For a search in a folder: takes every notebook, but a Python file only if it mentions jupyter_kernel_test. */
const isWorthImporting = (file: string): boolean =>
  isNotebookName(file) ||
  isOwnTextNotebook(file) ||
  (file.endsWith(".py") && /\bjupyter_kernel_test\b/.test(unlessUsageError(() => readText(file)) ?? ""));

/** The files to import, by file, folder or glob. */
export function findSources(paths: string[]): SourceFile[] {
  const named = new Set(paths.filter(isFile).map((each) => path.resolve(each)));
  const files = [...new Set(paths.flatMap(filesFor))];
  let shared = path.dirname(files[0] as string);
  while (!files.every((file) => isInside(shared, file)) && shared !== path.dirname(shared))
    shared = path.dirname(shared);
  return files.map((file) => ({ file, isNamed: named.has(file), below: path.relative(shared, path.dirname(file)) }));
}

function filesFor(given: string): string[] {
  if (isFile(given)) {
    if (isTextNotebookName(given) && !isReadable(given))
      throw new UsageError(`${given}: it is not a notebook, since ${whyNoNotebook(given)}`);
    if (!isReadable(given))
      throw new UsageError(`${given}: import reads .ipynb, .md, .qmd, .py, .toml and .yaml files`);
    return [path.resolve(given)];
  }
  // A virtualenv is full of other projects' files.
  const inFolder = (folder: string): string[] =>
    search("**/*.{ipynb,md,qmd,py}", folder).filter(
      (file) => !/[\\/]site-packages[\\/]/.test(path.relative(folder, file)) && isWorthImporting(file),
    );
  const matches = isFolder(given) ? [path.resolve(given)] : searchGiven(given);
  const files = matches.flatMap((match) => (isFolder(match) ? inFolder(match) : [match].filter(isReadable)));
  if (files.length === 0) throw new UsageError(`nothing to import: no notebook or test definition matches "${given}"`);
  const paired = pairedAmong(files, files);
  return files.filter((file) => !paired.has(file)).sort();
}
