// The marks of other tools that format 4 follows, beyond those of `tools.ts`.
import { get } from "../../jupyter/protocol/json.js";
import { type Cell, isStep, type Source } from "../cell.js";
import { nbdevCellSkips, nbdevSkipOf } from "./nbdev.js";
import { directiveOf, followingTools, frontMatterOf } from "./tools.js";
import { flagOf } from "./yaml.js";

export function followingMarks(source: Source, file: string): Source {
  if (!source.metadata) return source;
  const skipOf = nbdevCellSkips(file);
  const cells = source.cells.map((cell) => {
    const skip = cell.metadata && skipOf(cell.body);
    return skip ? { ...cell, options: { skip, ...cell.options } } : cell;
  });
  const followed = followingTools(withAllSkipped({ ...source, cells }, skipOfNotebook(source, file)));
  const allowsErrors = followed.cells.some(({ kind, options }) => kind === "settings" && options.expect === "any");
  return { ...followed, cells: followed.cells.map((cell) => withMagicFirst(cell, allowsErrors)) };
}

function skipOfNotebook(source: Source, file: string): string | undefined {
  const { metadata, opening } = source;
  if (get(metadata, "nbsphinx", "execute") === "never") return 'the notebook sets execute to "never" for nbsphinx';
  if (flagOf(get(metadata, "mystnb", "execution_mode")) === false) return 'the notebook sets execution_mode to "off"';
  const execute = get(frontMatterOf(opening), "execute");
  if (execute === false || get(execute, "enabled") === false) return "the notebook turns Quarto's execute off";
  return nbdevSkipOf(source, file);
}

/** Skips every step for a reason, if there is a reason. A notebook overrules this with its own setting `skip = false`. */
export function withAllSkipped(source: Source, skip: string | undefined): Source {
  if (skip === undefined || get(source.metadata, "golden", "skip") === false) return source;
  const cells = source.cells.map((cell) => (isStep(cell) ? { ...cell, options: { ...cell.options, skip } } : cell));
  return { ...source, cells };
}

const OPTIONS_ABOVE_MAGIC = /^(?:\s*(?:#|\/\/|--|%)[ \t]*\|.*\r?\n)+(?:[ \t]*\r?\n)*(?=[ \t]*%%\w)/;

/**
 * A cell magic such as `%%time` must stand on the first line, so Quarto and nbdev take their option lines off a cell.
 * In any other cell those lines stay, since the line numbers in its stored warnings count them.
 */
function withMagicFirst(cell: Cell, allowsErrors: boolean): Cell {
  const body = cell.metadata ? cell.body.replace(OPTIONS_ABOVE_MAGIC, "") : cell.body;
  if (body === cell.body) return cell;
  const refusesErrors = allowsErrors && directiveOf(cell.body, "error") === false;
  return { ...cell, body, options: refusesErrors ? { expect: "ok", ...cell.options } : cell.options };
}
