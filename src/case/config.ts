import { existsSync } from "node:fs";
import path from "node:path";
import { displayPath, isFile, isFolder, readText } from "../base/files.js";
import { lineOfKey, parseToml } from "../base/toml.js";
import type { JsonObject } from "../jupyter/protocol/json.js";
import { readKernels } from "./kernels.js";
import { fromToml } from "./parameter-values.js";
import { CASE_READERS, type CaseKeys, DEFAULTS, layer, type Settings } from "./settings.js";
import * as read from "./values.js";

export const CONFIG_NAME = "golden.toml";

/** A `golden.toml` takes the settings of a case, and three that concern a whole folder. */
export const CONFIG_READERS = { ...CASE_READERS, kernels: read.table, notebooks: read.texts, sequential: read.flag };

/** What the `golden.toml` files of a folder and its parents add up to. */
export interface Config {
  settings: Settings;
  /** The repository's root, or else the outermost folder with a `golden.toml`. */
  root?: string;
  /** The folder whose `golden.toml` has `sequential = true`. The cases that share it run one at a time. */
  sequence?: string;
  /** True if a `golden.toml` sets `timeout`, even to its default. A notebook has a longer default than other cases. */
  setsTimeout?: boolean;
  /** Each path at which a `golden.toml` was looked for, with the file's text if it exists. */
  sources?: [file: string, text: string | undefined][];
}

/** Gives the configuration of any folder, reading each file once. */
export function configReader(): (folder: string) => Config {
  const known = new Map<string, Config>();
  const configOf = (folder: string): Config => {
    let config = known.get(folder);
    if (config) return config;
    const parent = path.dirname(folder);
    if (existsSync(path.join(folder, ".git"))) config = { settings: DEFAULTS, root: folder };
    else config = parent === folder ? { settings: DEFAULTS } : configOf(parent);
    const file = path.join(folder, CONFIG_NAME);
    const text = textAt(file);
    config = { ...config, sources: [...(config.sources ?? []), [file, text]] };
    if (text !== undefined) {
      const { sequential, ...settings } = parseConfig(text, file);
      config = { ...config, settings: layer(config.settings, settings), root: config.root ?? folder };
      if (sequential !== undefined) config.sequence = sequential ? (config.sequence ?? folder) : undefined;
      if (settings.timeout !== undefined) config.setsTimeout = true;
    }
    known.set(folder, config);
    return config;
  };
  return configOf;
}

const textAt = (file: string): string | undefined => (isFile(file) ? readText(file) : undefined);

/** The path of a `golden.toml` that was added, removed or edited since the configuration was read, if there is any. */
export function changedFileOf({ sources = [] }: Config): string | undefined {
  return sources.find(([file, text]) => textAt(file) !== text)?.[0];
}

function parseConfig(source: string, file: string): Partial<Settings> & { sequential?: boolean } {
  const [folder, name] = [path.dirname(file), displayPath(file)];
  const locationOf = (key: string, table = ""): string => `${name}:${lineOfKey(source, key, table)}`;
  type Keys = CaseKeys & { kernels: JsonObject; notebooks: string[]; sequential: boolean };
  const values = parseToml(source, name, "asNeeded");
  if (values.parameters) values.parameters = fromToml(parseToml(source, name, true).parameters);
  const {
    kernels = {},
    notebooks,
    sequential,
    ...settings
  } = read.readAll<Keys>("setting", CONFIG_READERS, values, locationOf);
  return {
    ...fromFolder({ ...settings, kernels: readKernels(kernels, locationOf) }, folder),
    notebooks: notebooks && [{ base: folder, patterns: notebooks }],
    sequential,
  };
}

/** Paths in settings start from the folder of the file that has them. */
export function fromFolder(settings: Partial<Settings>, folder: string): Partial<Settings> {
  const { kernel, kernels = {}, cwd, sanitize } = settings;
  return {
    ...settings,
    kernelBase: kernel && folder,
    kernels: Object.fromEntries(Object.entries(kernels).map(([name, fields]) => [name, { ...fields, folder }])),
    cwd: cwd === undefined ? undefined : path.resolve(folder, cwd),
    sanitize: sanitize && path.resolve(folder, sanitize),
  };
}

/** The paths that a command covers when it is given none. */
export function defaultPaths(paths: readonly string[]): readonly string[] {
  if (paths.length > 0) return paths;
  return [isFolder("golden") ? "golden" : "."];
}

/** The configuration of the suite that a command with no paths would use. */
export function defaultConfig(): Config {
  return configReader()(path.resolve(...defaultPaths([])));
}
