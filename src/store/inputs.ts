import { UsageError } from "../base/errors.js";
import { displayPath, hasEntry, readBytes, realPath, removeFile, writeAtomic, writeNew } from "../base/files.js";
import { CONFIG_NAME } from "../case/config.js";
import { isNotebookName } from "../case/notebook/read.js";
import { isNotebookSource } from "../case/notebook/script.js";
import { noteWrittenExpected } from "./ignored.js";
import { filesOf, isExpectedName, isInputName, isOutputName, possibleOwners } from "./names.js";

/** The `.input`, `.expected` or `.output` that already exists under a new case's name, if any does. */
export function takenFileOf(input: string): string | undefined {
  const { expected, output } = filesOf(input);
  return [input, expected, output].find(hasEntry);
}

/** Writes a case unless a file of that name exists. Returns true if it wrote the case. */
export const createCase = (input: string, text: string): boolean => writeNew(input, text);

/** Whether writing to this path, or through it if it is a link, would hit a file of a suite. */
export function isSuiteFile(file: string): boolean {
  return [file, realPath(file)].some((name) => {
    const isOutput = isOutputName(name) && possibleOwners(name).length > 0;
    const isCase = isInputName(name) || isNotebookName(name) || isNotebookSource(name);
    return isOutput || isCase || isExpectedName(name) || name.endsWith(CONFIG_NAME);
  });
}

/** Whether golden itself writes a file of this name, as opposed to the code of a case. */
export const isOwnFile = (file: string): boolean =>
  ((isOutputName(file) || isExpectedName(file)) && possibleOwners(file).length > 0) || /\.golden-\w+\.tmp$/.test(file);

/** Removes a case that golden has just written, unless it has been edited since. */
export function removeCase(input: string, written: Buffer): void {
  if (hasEntry(input) && readBytes(input).equals(written)) removeFile(input);
}

/** Writes the `.expected` of a case that golden has just created. Returns false if that file exists already. */
export function createExpected(input: string, text: string): boolean {
  const { expected } = filesOf(input);
  const isWritten = writeNew(expected, text);
  if (isWritten) noteWrittenExpected(expected);
  return isWritten;
}

/** Replaces a case's file. Throws if the file has changed since it was read as `seen`. */
export function rewriteCase(input: string, seen: Buffer, bytes: Buffer): void {
  if (!readBytes(input).equals(seen)) {
    throw new UsageError(
      `${displayPath(input)} changed while it was being recorded, so it is left as it is; try again`,
    );
  }
  writeAtomic(input, bytes, true);
}
