// Tells a text notebook from other Markdown. A search asks this of every `.md` file, so no parser is loaded for it.
import { decodeText } from "../../../base/decode.js";
import { unlessUsageError } from "../../../base/errors.js";
import { isFile, readBytes } from "../../../base/files.js";
import { frontMatterIn } from "./document.js";
import { engineOf, withIncludes } from "./quarto-lines.js";

export const isQuartoName = (file: string): boolean => /\.qmd$/i.test(file);

export const isTextNotebookName = (file: string): boolean => /\.q?md$/i.test(file);

/** Whether a file is a MyST notebook, or a Quarto document on the Jupyter engine. A notebook with mistakes counts. */
export const isTextNotebook = (file: string): boolean =>
  isTextNotebookName(file) && isFile(file) && whyNoNotebook(file) === undefined;

const NAMES_KERNEL = /\bkernelspec["']?\s*:|\bfile_format["']?\s*:\s*["']?mystnb|\bformat_name["']?\s*:\s*["']?myst/;
const CODE_CELL = /(?:```|~~~|:::)[ \t]*\{[ \t]*code-cell\b/;

/** What a `.md` or `.qmd` file lacks to be a notebook; `undefined` if it is a notebook. */
export function whyNoNotebook(file: string): string | undefined {
  const bytes = unlessUsageError(() => readBytes(file)) ?? Buffer.alloc(0);
  if (isQuartoName(file)) {
    const own = linesOf(bytes);
    const lines = unlessUsageError(() => withIncludes(own, file).map(({ text }) => text)) ?? own;
    const engine = engineOf(lines);
    if (engine === "jupyter") return undefined;
    return engine === "markdown" ? "it has no cell for a kernel" : `its engine is ${engine}, and not Jupyter`;
  }
  // Most pages are ruled out without being decoded. Only UTF-16 has zero bytes.
  const lines = bytes.includes("code-cell") || bytes.includes(0) ? linesOf(bytes) : [];
  if (!lines.some((line) => CODE_CELL.test(line))) return "it has no {code-cell}";
  const namesKernel = NAMES_KERNEL.test(frontMatterIn(lines).lines.join("\n"));
  return namesKernel ? undefined : "it has no front matter with a kernelspec";
}

/** A notebook in a legacy encoding is still recognized, so that the run reports its encoding. */
function linesOf(bytes: Buffer): string[] {
  return (unlessUsageError(() => decodeText(bytes, "")) ?? bytes.toString("latin1")).split(/\r?\n/);
}
