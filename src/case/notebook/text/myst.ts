// Reads a MyST notebook. Its cells are those that Jupytext and MyST-NB find, or in a project of mystmd, those that
// mystmd runs.
import path from "node:path";
import { UsageError, unlessUsageError } from "../../../base/errors.js";
import { readText } from "../../../base/files.js";
import { get, getString, isObject, type JsonObject } from "../../../jupyter/protocol/json.js";
import { flagOf, readYaml } from "../yaml.js";
import {
  asMetadata,
  frontMatterIn,
  readFrontMatter,
  type TextCell,
  type TextNotebook,
  trimmed,
  type YamlLines,
} from "./document.js";
import { type Block, blocksIn } from "./myst-blocks.js";
import { mystProjectOf } from "./myst-project.js";

const NOT_RUN =
  "this {code-cell} is not run, since it is nested in another block or fenced with colons; only a project with a myst.yml runs such cells";

export function readMyst(lines: string[], file: string): TextNotebook {
  const frontMatter = frontMatterIn(lines);
  const written = readFrontMatter(frontMatter, file);
  // Jupytext can keep the notebook's metadata under `jupyter`, apart from the rest of the front matter.
  const own = { ...written, ...(isObject(written.jupyter) ? written.jupyter : {}) };
  const project = mystProjectOf(file, get(own, "mystnb", "execution_mode"));
  const mystnb = { ...project.defaults, ...(isObject(own.mystnb) ? own.mystnb : {}) };
  const { blocks, expressions } = blocksIn(lines.slice(frontMatter.end), frontMatter.end);
  const evaluated = project.isMystmd || mystnb.execution_mode === "inline" ? expressions : [];
  const isCell = ({ isNested }: Block): boolean => project.isMystmd || !isNested;

  const cells: TextCell[] = [];
  let proseStart = frontMatter.end;
  const addProseUpTo = (end: number): void => {
    const { source, offset } = trimmed(lines.slice(proseStart, end));
    const inside = evaluated.filter(({ line }) => line > proseStart && line <= end);
    if (source)
      cells.push({ type: "markdown", source, metadata: {}, line: proseStart + offset + 1, expressions: inside });
  };
  for (const block of blocks.filter(isCell)) {
    addProseUpTo(block.start);
    if (block.type !== "break") cells.push(cellOf(block, marginOf(lines[block.start]), file, project.isMystmd));
    proseStart = block.end;
  }
  addProseUpTo(lines.length);

  const isSkipped = flagOf(get(own, "execute", "skip") ?? own.skip_execution);
  const leftOut = blocks.filter((block) => block.type === "code" && !isCell(block));
  return {
    metadata: Object.keys(mystnb).length > 0 ? { ...own, mystnb } : own,
    frontMatter,
    cells,
    settings: {},
    skip: isSkipped ? "the notebook's front matter skips its execution" : project.skip,
    warnings: leftOut.map(({ start }) => ({ line: start + 1, message: NOT_RUN })),
    files: [...project.files, ...cells.flatMap(({ metadata }) => loadedFileOf(metadata, file) ?? [])],
  };
}

/** What must stand before each line of a cell that begins on this line: its indentation, and the `>` of a quote. */
const marginOf = (opening = ""): string => opening.replace(/(?:`{3}|~{3}|:{3}).*/, "").replace(/[^>\s]/g, " ");

function cellOf(block: Block, margin: string, file: string, isMystmd: boolean): TextCell {
  const { yaml, length } = optionLinesOf(block, margin);
  const metadata = asMetadata(optionsIn(yaml, file, isMystmd));
  const { source, offset } = trimmed(block.content.slice(length));
  if (block.type === "raw") return { type: "raw", source, metadata, line: block.start + 1 };
  const loaded = loadedFileOf(metadata, file);
  if (!loaded) return { type: "code", source, metadata, line: block.start + 2 + length + offset, yaml };
  try {
    return {
      type: "code",
      source: trimmed(readText(loaded).split("\n")).source,
      metadata,
      line: block.start + 1,
      yaml,
    };
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(`${file}:${block.start + 1}: :load: ${error.message}`) : error;
  }
}

function loadedFileOf(metadata: JsonObject, file: string): string | undefined {
  const name = getString(metadata, "load");
  return name && path.resolve(path.dirname(file), name);
}

/**
 * A cell's options are a block of YAML between two `---` lines, or lines such as `:tags: [hide-input]`. `length` is the
 * number of lines that they take.
 */
function optionLinesOf({ start, content }: Block, margin: string): { yaml: YamlLines; length: number } {
  const countWhile = (from: number, holds: (line: string) => boolean): number => {
    const end = content.findIndex((line, at) => at >= from && !holds(line));
    return end === -1 ? content.length : end;
  };
  if (content[0]?.startsWith("---")) {
    const close = countWhile(1, (line) => !line.startsWith("---"));
    return { yaml: { from: start + 2, lines: content.slice(1, close), prefix: margin }, length: close + 1 };
  }
  const length = countWhile(0, (line) => /^\s*:(?!::)/.test(line));
  const lines = content.slice(0, length).map((line) => line.trimStart().slice(1));
  const frame = length === 0 && content[0]?.trim() ? { before: [], after: [margin.trimEnd()] } : undefined;
  return { yaml: { from: start + 1, lines, prefix: `${margin}:`, frame }, length };
}

function optionsIn({ lines, from, prefix }: YamlLines, file: string, isMystmd: boolean): JsonObject {
  const read = (some: string[]): JsonObject => readYaml(some, "the block of the cell's options", file, from + 1);
  if (!isMystmd || !prefix.endsWith(":")) return read(lines);
  // For mystmd the value of an option is plain text, which need not be YAML, as in `:caption: Result: a line`.
  const isFreeText = (line: string): boolean => !/^(?:\s|golden:|tags:)/.test(line);
  return unlessUsageError(() => read(lines)) ?? read(lines.map((line) => (isFreeText(line) ? "" : line)));
}
