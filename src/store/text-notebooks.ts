// Decides which of the MyST and Quarto notebooks that a search finds are worth running.
import path from "node:path";
import { unlessUsageError } from "../base/errors.js";
import { displayPath, hasEntry, readText } from "../base/files.js";
import { groupBy } from "../base/group.js";
import { isNotebookName } from "../case/notebook/read.js";
import { mystProjectOf } from "../case/notebook/text/myst-project.js";
import { isLeftOutOfRender, isQuartoPart } from "../case/notebook/text/quarto-project.js";
import { isQuartoName, isTextNotebook, isTextNotebookName } from "../case/notebook/text/recognize.js";
import { notebookOf } from "../case/parse.js";
import { inputNamed } from "./names.js";

/** False for other Markdown, and for a text notebook that is installed, built, or a part of another document. */
export function isOwnTextNotebook(file: string): boolean {
  if (!isTextNotebookName(file) || /(?:^|\/)(?:site-packages|_build|_sources)\//.test(displayPath(file))) return false;
  return isTextNotebook(file) && !hasEntry(inputNamed(file)) && !(isQuartoName(file) && isQuartoPart(file));
}

/** Whether a text notebook's project leaves it out of the build. If the project's file is broken, the run reports that. */
export function isLeftOutOfBuild(file: string): boolean {
  return (
    unlessUsageError(() => (isQuartoName(file) ? isLeftOutOfRender(file) : mystProjectOf(file).isExcluded)) ?? false
  );
}

/**
 * The text notebooks among `files` that have the name and the code of an `.ipynb` among `cases`, as the two files of a
 * Jupytext pair do. Running both would run the same code twice. If the code differs, each file needs its own run.
 */
export function pairedAmong(files: string[], cases: string[]): Set<string> {
  const texts = files.filter(isTextNotebookName);
  const stemOf = (file: string): string => path.parse(file).name;
  const byStem = groupBy(texts.length > 0 ? cases.filter(isNotebookName) : [], stemOf);
  const hasCodeOf = (text: string, notebook: string): boolean => {
    const code = codeOf(text);
    return code !== undefined && code === codeOf(notebook);
  };
  return new Set(texts.filter((text) => byStem.get(stemOf(text))?.some((notebook) => hasCodeOf(text, notebook))));
}

/** The code of all cells, without the option lines that an `.ipynb` keeps in its code. */
function codeOf(file: string): string | undefined {
  const cells = unlessUsageError(() => notebookOf(readText(file), displayPath(file)).cells);
  const codes = cells?.map(({ type, source }) =>
    type === "code" ? source.replace(/^(?:\s*# ?\|.*)+/, "").trim() : "",
  );
  return codes && JSON.stringify(codes.filter(Boolean));
}
