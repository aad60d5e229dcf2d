import { unlessUsageError } from "../../base/errors.js";
import { isFile, readText } from "../../base/files.js";
import { markerIn } from "../percent/markers.js";
import { languageOfScript } from "./languages.js";
import { isNotebookName } from "./read.js";
import { isTextNotebook, isTextNotebookName } from "./text/recognize.js";

export const isScriptName = (file: string): boolean => languageOfScript(file) !== undefined;

/** Whether the file is a script in the percent format. Any other source file is no case. */
export function isScript(file: string): boolean {
  const text = isScriptName(file) && isFile(file) ? unlessUsageError(() => readText(file)) : undefined;
  return text?.split("\n").some(markerIn) ?? false;
}

/** Whether the file is named like an `.ipynb` or a text notebook. */
export const isAnyNotebookName = (file: string): boolean => isNotebookName(file) || isTextNotebookName(file);

/** Whether only the content of a file with this name can tell if it is a notebook, as with `tour.py` and `tour.md`. */
export const isSourceName = (file: string): boolean => isScriptName(file) || isTextNotebookName(file);

/** Whether the file is a script in the percent format or a text notebook. */
export const isNotebookSource = (file: string): boolean => isScript(file) || isTextNotebook(file);

/** Whether the file is named like a notebook or a script, which, unlike an `.input`, was not written for golden. */
export const isNotebookOrScript = (file: string): boolean => isNotebookName(file) || isSourceName(file);
