import { UsageError } from "../base/errors.js";
import { load } from "../base/lazy.js";
import { isObject, isStringList, type JsonObject, set } from "../jupyter/protocol/json.js";
import { EXECUTE_OPTIONS } from "./step.js";

/** Keys of cell metadata that belong to nbformat, Jupytext, or a common front end or tool, in lower case. */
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

/**
 * Whether a marker's option is Jupyter's cell metadata, which golden ignores. In a file with a Jupytext header, any
 * unknown key may belong to an extension. In other files the value must be an object, or the key must look like an
 * extension's, as `jp-collapsed` does. A likely typo of one of golden's options is never ignored.
 */
function isJupyterMetadata(key: string, value: unknown, hasHeader: boolean): boolean {
  if (EXECUTE_OPTIONS.includes(key)) return false;
  if (JUPYTER_KEYS.has(key)) return true;
  return (
    (hasHeader || isObject(value) || /^_|[./@]|^(?:jp|jupyter|nb)/.test(key)) &&
    !isTypoOf(key, [...EXECUTE_OPTIONS, "golden"])
  );
}

/**
 * The options of a marker that are meant for golden: those under the key `golden`, and all others that are not
 * Jupyter's metadata. An unknown option is kept, so that the step refuses it by name.
 */
export function ownOptions({ golden = {}, ...others }: JsonObject, location: string, hasHeader: boolean): JsonObject {
  if (!isObject(golden)) throw new UsageError(`${location}: golden must hold options by name, as in {"timeout": 60}`);
  const options = { ...golden };
  for (const [key, value] of Object.entries(others)) {
    if (isJupyterMetadata(key, value, hasHeader)) continue;
    const below = Object.hasOwn(options, key) ? options[key] : undefined;
    set(options, key, Array.isArray(below) && Array.isArray(value) ? [...below, ...value] : value);
  }
  return options;
}
