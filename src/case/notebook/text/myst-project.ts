// Reads what the project of a MyST notebook says: Jupyter Book's `_config.yml`, or the `myst.yml` of mystmd. Sphinx's
// `conf.py` is code, so it is not read.
import path from "node:path";
import { displayPath, relativePath } from "../../../base/files.js";
import { asNumber, get, type JsonObject } from "../../../jupyter/protocol/json.js";
import { matchesPattern, nearestAbove } from "../project.js";
import { flagOf, readYamlFile, textsOf } from "../yaml.js";

export interface MystProject {
  /** True if mystmd builds the project. Unlike MyST-NB, it also runs cells that are nested in other blocks. */
  isMystmd: boolean;
  /** The project's settings, under the names that they have in a notebook's `mystnb` metadata. */
  defaults: JsonObject;
  /** The reason for which the project does not run this notebook, if there is a reason. */
  skip?: string;
  /** True if the project leaves this file out of its build. */
  isExcluded: boolean;
  files: string[];
}

/** `ownMode` is the notebook's own `execution_mode`, which overrides the project's. */
export function mystProjectOf(file: string, ownMode?: unknown): MystProject {
  const found = nearestAbove(file, ["myst.yml", "_config.yml", "conf.py"]);
  if (!found?.endsWith(".yml")) return { isMystmd: false, defaults: {}, isExcluded: false, files: [] };
  const config = readYamlFile(found);
  const relative = relativePath(path.dirname(found), path.resolve(file));
  const isListedIn = (...keys: string[]): boolean =>
    textsOf(get(config, ...keys)).some((pattern) => matchesPattern(relative, pattern));
  if (path.basename(found) === "myst.yml")
    return { isMystmd: true, defaults: {}, isExcluded: isListedIn("project", "exclude"), files: [found] };

  const defaults: JsonObject = {};
  const timeout = get(config, "execute", "timeout");
  if (timeout === null || asNumber(timeout) !== undefined) defaults.execution_timeout = timeout ?? null;
  if (flagOf(get(config, "execute", "allow_errors"))) defaults.execution_allow_errors = true;
  const mode = get(config, "execute", "execute_notebooks");
  if (mode === "inline") defaults.execution_mode = mode;
  let skip: string | undefined;
  if (ownMode === undefined && flagOf(mode) === false) skip = `${displayPath(found)} sets execute_notebooks to "off"`;
  if (isListedIn("execute", "exclude_patterns")) skip = `${displayPath(found)} excludes the notebook from execution`;
  return { isMystmd: false, defaults, skip, isExcluded: isListedIn("exclude_patterns"), files: [found] };
}
