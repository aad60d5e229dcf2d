import path from "node:path";
import { unlessUsageError } from "../../base/errors.js";
import { isFile, readText } from "../../base/files.js";
import { markerIn } from "../percent/markers.js";
import { isNotebookName } from "./read.js";

/**
 * The file extensions of Jupytext's scripts. `py:python` gives the language; a bare `lua` is its own language's name.
 */
const LANGUAGES = new Map(
  `py:python r jl:julia rs:rust cs:csharp fs:fsharp fsx:fsharp m:matlab js:javascript ts:typescript sh:bash cpp:c++
  clj:clojure scm:scheme ss:scheme hs:haskell ml:ocaml ps1:powershell scala java groovy go lua q sage sas tcl do:stata
  pro:idl coco:coconut robot:robotframework xsh:xonsh`
    .split(/\s+/)
    .map((each) => each.split(":"))
    .map(([ending = "", language = ending]) => [ending, language]),
);

/** The language that a file's extension stands for, or `undefined` if Jupytext writes no script with that extension. */
export const languageOfScript = (file: string): string | undefined =>
  LANGUAGES.get(path.extname(file).slice(1).toLowerCase());

export const isScriptName = (file: string): boolean => languageOfScript(file) !== undefined;

/** Whether the file is a script in the percent format. Any other source file is no case. */
export function isScript(file: string): boolean {
  const text = isScriptName(file) && isFile(file) ? unlessUsageError(() => readText(file)) : undefined;
  return text?.split("\n").some(markerIn) ?? false;
}

/** Whether the file is named like a notebook or a script, which, unlike an `.input`, was not written for golden. */
export const isNotebookOrScript = (file: string): boolean => isNotebookName(file) || isScriptName(file);
