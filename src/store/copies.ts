// The notebooks that `--save DIR` writes. Each is marked in its metadata, and no file without that mark is ever replaced.
import path from "node:path";
import { UsageError, unlessUsageError } from "../base/errors.js";
import { displayPath, hasEntry, isFile, isInside, namesIn, readBytes, realPath, removeFile } from "../base/files.js";
import { SAVED_FROM } from "../case/notebook/as-run.js";
import { isNotebookName } from "../case/notebook/read.js";
import { isNotebookOrScript } from "../case/notebook/script.js";
import { mirrored } from "./names.js";
import { writeOwn } from "./own-writes.js";

/** `tour.py` is saved as `tour.ipynb`, or as `tour.py.ipynb` if another notebook beside it would get that name too. */
export function copyOf(input: string, folder: string): string {
  const { dir, name, base } = path.parse(input);
  const isTwin = (other: string): boolean =>
    other !== base && path.parse(other).name === name && isNotebookOrScript(path.join(dir, other));
  const saved = isNotebookName(input) ? base : `${namesIn(dir).some(isTwin) ? base : name}.ipynb`;
  return path.resolve(folder, mirrored(path.join(dir, saved)));
}

const isCopy = (file: string): boolean =>
  isFile(file) && unlessUsageError(() => readBytes(file).includes(`"${SAVED_FROM}"`)) === true;

/** Whether an earlier run has saved this file in the folder, so that it is no case. */
export const isCopyIn = (folder: string, file: string): boolean =>
  isInside(realPath(path.resolve(folder)), realPath(file)) && isCopy(file);

/** Throws unless notebooks can be saved under the folder. */
export function checkCopyFolder(folder: string): void {
  if (isFile(folder)) throw new UsageError(`--save ${folder}: that is a file, and --save takes a folder`);
  if (realPath(path.resolve(folder)) !== realPath(process.cwd())) return;
  throw new UsageError(
    `--save ${folder} would replace the notebooks themselves; give another folder, or use --against stored --update`,
  );
}

/** Removes the copy of an earlier run, so that it cannot pass for that of a run which is cut short. */
export function discardCopy(input: string, folder: string): void {
  const copy = copyOf(input, folder);
  refuseForeign(copy, input);
  removeFile(copy);
}

/** Returns the path of the copy. */
export function writeCopy(input: string, folder: string, text: string): string {
  const copy = copyOf(input, folder);
  refuseForeign(copy, input);
  writeOwn(copy, text);
  return copy;
}

function refuseForeign(copy: string, input: string): void {
  if (!hasEntry(copy) || (isCopy(copy) && realPath(copy) !== realPath(input))) return;
  throw new UsageError(
    `${displayPath(copy)} was not written by --save, so it is not replaced; move it away, or give --save another folder`,
  );
}
