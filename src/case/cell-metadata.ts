import { UsageError } from "../base/errors.js";
import { load } from "../base/lazy.js";
import { isObject, isStringList, type JsonObject, set } from "../jupyter/protocol/json.js";
import { EXECUTE_OPTIONS } from "./step.js";

/** In lower case: the keys of nbformat, Jupytext, and the front ends and tools that most notebooks have met. */
const JUPYTER_KEYS = new Set(
  `tags name collapsed scrolled autoscroll deletable editable trusted format raw_mimetype jupyter execution slideshow
  active language magic_args lines_to_next_cell lines_to_end_of_cell_marker cell_marker cell_depth endofcell attributes
  executetime run_control init_cell hidden hide_input hide_output heading_collapsed code_folding cell_style button
  new_sheet hidecode hideoutput hideprompt toc nbgrader nbsphinx nbpresent papermill mystnb render colab colab_type id
  outputid executioninfo cellview pycharm vscode datalore gather cell_id uuid`.split(/\s+/),
);

export function tagsOf({ tags }: JsonObject): string[] {
  return isStringList(tags) ? tags : [];
}

export function isTypoOf(word: string, names: string[]): boolean {
  const { distance } = load("fastest-levenshtein") as typeof import("fastest-levenshtein");
  return names.some((name) => distance(word, name) <= (name.length > 5 ? 2 : 1));
}

/** Under a Jupytext header any key may be an extension's. Elsewhere it takes an object, or a name that is plainly one's. */
function isJupyters(key: string, value: unknown, hasHeader: boolean): boolean {
  if (EXECUTE_OPTIONS.includes(key)) return false;
  if (JUPYTER_KEYS.has(key)) return true;
  return (
    (hasHeader || isObject(value) || /^_|[./@]|^(?:jp|jupyter|nb)/.test(key)) &&
    !isTypoOf(key, [...EXECUTE_OPTIONS, "golden"])
  );
}

/** A marker's options less Jupyter's, with those that the notebook had under `golden`. What is neither stays, to be refused. */
export function ownOptions({ golden = {}, ...others }: JsonObject, location: string, hasHeader: boolean): JsonObject {
  if (!isObject(golden)) throw new UsageError(`${location}: golden must hold options by name, as in {"timeout": 60}`);
  const options = { ...golden };
  for (const [key, value] of Object.entries(others)) {
    if (isJupyters(key, value, hasHeader)) continue;
    const below = Object.hasOwn(options, key) ? options[key] : undefined;
    set(options, key, Array.isArray(below) && Array.isArray(value) ? [...below, ...value] : value);
  }
  return options;
}
