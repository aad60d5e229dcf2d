// Finds the cells of a Quarto document. Quarto does this line by line, before any Markdown is parsed, so it also runs a
// cell that stands in an HTML comment or in a longer fence. A Markdown parser would miss those cells.
import path from "node:path";
import { UsageError } from "../../../base/errors.js";
import { displayPath, readText, realPath } from "../../../base/files.js";
import { isScriptLanguage } from "../languages.js";
import { frontMatterIn } from "./document.js";
import { quartoConfigOf } from "./quarto-project.js";

/** A line of a document whose includes are expanded. */
export interface Line {
  text: string;
  /** Its number in the document. A line of an included file has the number of the line that includes the file. */
  number: number;
  /** For a line of an included file: that file, and the line's number there. */
  origin?: { file: string; number: number };
}

const INCLUDE = /^\s*\{\{< +include +(?:"([^"]+)"|'([^']+)'|(\S+)).*>\}\}\s*$/;

/** Replaces each `{{< include FILE >}}` by that file's lines. Every path starts from the document, or from its project. */
export function withIncludes(texts: string[], file: string): Line[] {
  const expand = (lines: Line[], including: string[]): Line[] => {
    let verbatimFence: string | undefined;
    return lines.flatMap((line) => {
      if (line.text.trim() === verbatimFence) verbatimFence = undefined;
      else verbatimFence ??= /^\s*(`{3,}).*\bshortcodes="?false/.exec(line.text)?.[1];
      const name = verbatimFence ? undefined : INCLUDE.exec(line.text)?.slice(1).find(Boolean);
      if (name === undefined) return line;
      const root = path.dirname((name.startsWith("/") && quartoConfigOf(file)) || file);
      const included = path.resolve(path.join(root, name));
      const location = line.origin
        ? `${displayPath(line.origin.file)}:${line.origin.number}`
        : `${file}:${line.number}`;
      if (including.includes(realPath(included))) throw new UsageError(`${location}: ${name} includes itself`);
      const inner = readIncluded(included, location).map((text, at) => ({
        text,
        number: line.number,
        origin: { file: included, number: at + 1 },
      }));
      return expand(inner, [...including, realPath(included)]);
    });
  };
  return expand(
    texts.map((text, at) => ({ text, number: at + 1 })),
    [realPath(file)],
  );
}

function readIncluded(file: string, location: string): string[] {
  try {
    return readText(file).split("\n");
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(`${location}: include: ${error.message}`) : error;
  }
}

const OPENING = /^(\s*)(`{3,})\s*\{([a-zA-Z]\w*)( *[ ,].*)?\}\s*$/;

/** Quarto draws these cells itself, or leaves them to the browser. */
const NOT_FOR_KERNELS = ["ojs", "mermaid", "dot"];

/** The language of the cell that begins on a line, in lower case, if a cell for a kernel begins there. */
export function languageAt(text: string): string | undefined {
  const [, , , name, attributes = ""] = OPENING.exec(text) ?? [];
  const language = name?.toLowerCase();
  return language && !NOT_FOR_KERNELS.includes(language) && !attributes.includes(".marimo") ? language : undefined;
}

export const languagesIn = (texts: string[]): string[] => [...new Set(texts.flatMap((text) => languageAt(text) ?? []))];

/** The engine that Quarto gives a document, such as `jupyter` or `knitr`. With no cell to run, it is `markdown`. */
export function engineOf(texts: string[]): string {
  const yaml = frontMatterIn(texts).lines.join("\n");
  const named =
    /^\s*engine *: *["']?(knitr|jupyter|markdown|julia|marimo)\b/m.exec(yaml)?.[1] ??
    /^(knitr|jupyter) *:(?! *false)/m.exec(yaml)?.[1];
  const languages = languagesIn(texts);
  if (languages.length === 0) return "markdown";
  if (named) return named;
  if (languages.find((language) => language === "r" || language === "julia") === "r") return "knitr";
  // A language such as `pyodide` or `tikz` belongs to an extension of Quarto, and has no kernel.
  return languages.some(isScriptLanguage) ? "jupyter" : "markdown";
}

export interface Chunk {
  isCode: boolean;
  /** For code: the lines between the fences, without the indentation of the fences. */
  lines: Line[];
  /** For code: the line of its opening fence. */
  opening?: Line;
}

/** Splits the lines into the cells of one language, and the prose between those. Also gives a fence that never closes. */
export function chunksIn(lines: Line[], language: string): { chunks: Chunk[]; unclosed?: Line } {
  const chunks: Chunk[] = [];
  let proseStart = 0;
  for (let at = 0; at < lines.length; at++) {
    const opening = lines[at];
    const [, indent = "", fence, name] = OPENING.exec(opening?.text ?? "") ?? [];
    if (name !== language) continue;
    let close = at + 1;
    while (close < lines.length && lines[close]?.text.trimEnd() !== indent + fence) close++;
    if (close === lines.length) return { chunks, unclosed: opening };
    const code = lines
      .slice(at + 1, close)
      .map((line) => (line.text.startsWith(indent) ? { ...line, text: line.text.slice(indent.length) } : line));
    chunks.push({ isCode: false, lines: lines.slice(proseStart, at) }, { isCode: true, lines: code, opening });
    [at, proseStart] = [close, close + 1];
  }
  return { chunks: [...chunks, { isCode: false, lines: lines.slice(proseStart) }] };
}
