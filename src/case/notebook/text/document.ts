// This folder reads text notebooks: MyST Markdown and Quarto documents. Start with `read.ts`, which turns either into
// the cells of a case. `recognize.ts` tells a notebook from ordinary Markdown, and `edit.ts` writes options back. This
// file has what the readers of both formats share.
import type { JsonObject } from "../../../jupyter/protocol/json.js";
import type { Warning } from "../../cell.js";
import { readYaml, textsOf } from "../yaml.js";

/** Lines of YAML in a file: the front matter, or the options of a cell. There may be none yet. */
export interface YamlLines {
  /** The index of the first line in the file, or of the line before which the first would be put. */
  from: number;
  /** The lines without their prefix. */
  lines: string[];
  /** What stands before the YAML on each line, such as `#| `. */
  prefix: string;
  /** What stands behind it, in a language such as C whose options are block comments. */
  suffix?: string;
  /** The lines that must be put around the first YAML that is written here. */
  frame?: { before: string[]; after: string[] };
}

/** Code that stands in a sentence, such as Quarto's `{python} total`. */
export interface Expression {
  code: string;
  line: number;
}

export interface TextCell {
  type: "code" | "markdown" | "raw";
  /** For a code cell: the code, without its options and without blank lines around it. */
  source: string;
  metadata: JsonObject;
  /** The line on which its source begins. A cell of an included file has the line that includes the file. */
  line: number;
  /** The options of a step that the format's own marks stand for, such as `skip` for `#| eval: false`. */
  options?: JsonObject;
  /** Absent for prose, and for a cell of an included file. */
  yaml?: YamlLines;
  expressions?: Expression[];
}

export interface TextNotebook {
  /** The metadata that the notebook would have as an `.ipynb`. */
  metadata: JsonObject;
  frontMatter: YamlLines;
  cells: TextCell[];
  /** The settings that its project or its front matter stand for. Those under `golden` override them. */
  settings: JsonObject;
  /** The reason for which its own tool runs none of its cells, if there is a reason. */
  skip?: string;
  /** Code that its own tool runs before the first cell. */
  prelude?: string;
  warnings: Warning[];
  /** The other files that it was read from. */
  files: string[];
}

/** The YAML between the `---` lines at the top of a file, and the index of the first line after them. */
export function frontMatterIn(lines: string[]): YamlLines & { end: number } {
  const open = lines.findIndex((line) => line.trim() !== "");
  const isOpened = /^-{3,}\s*$/.test(lines[open] ?? "");
  const close = isOpened ? lines.findIndex((line, at) => at > open && /^(?:-{3,}|\.{3})\s*$/.test(line)) : -1;
  const inside = lines.slice(open + 1, close);
  // Two horizontal rules with prose between them are no front matter.
  const isProse = inside[0]?.trim() === "" && !/^\s*(?:#.*\s*)*[\w-]+:/.test(inside.join("\n"));
  if (close !== -1 && !isProse) return { from: open + 1, lines: inside, prefix: "", end: close + 1 };
  return { from: 0, lines: [], prefix: "", frame: { before: ["---"], after: ["---", ""] }, end: 0 };
}

export const readFrontMatter = ({ lines, from }: YamlLines, file: string): JsonObject =>
  readYaml(lines, "the front matter", file, from + 1);

/** A cell's options as the metadata of an `.ipynb` has them, where `tags: a, b` is a list. */
export function asMetadata(options: JsonObject): JsonObject {
  if (options.tags === undefined) return options;
  return { ...options, tags: textsOf(options.tags).flatMap((text) => text.split(/[\s,]+/).filter(Boolean)) };
}

/** The lines without the blank lines around them, and the number of lines that were taken off their beginning. */
export function trimmed(lines: string[]): { source: string; offset: number } {
  const hasText = (line: string): boolean => line.trim() !== "";
  const offset = Math.max(lines.findIndex(hasText), 0);
  return { source: lines.slice(offset, lines.findLastIndex(hasText) + 1).join("\n"), offset };
}
