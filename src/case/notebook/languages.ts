import path from "node:path";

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

/** Whether this is the name or the extension of a language that Jupytext writes scripts in, such as `julia` or `cpp`. */
export const isScriptLanguage = (name: string): boolean =>
  LANGUAGES.has(name) || [...LANGUAGES.values()].includes(name);
