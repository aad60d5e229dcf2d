import { existsSync } from "node:fs";
import path from "node:path";
import { UsageError } from "../base/errors.js";
import { displayPath, isFile, isFolder, readText } from "../base/files.js";
import { lineOfKey, parseToml } from "../base/toml.js";
import type { KernelDefinition } from "../kernel/spec/spec.js";
import { isObject, isStringList, type JsonObject } from "../protocol/json.js";
import { CASE_READERS, DEFAULTS, environment, layer, type Settings } from "./settings.js";
import * as read from "./values.js";

export const CONFIG_NAME = "golden.toml";

/** What the `golden.toml` files of a folder and its parents add up to. */
export interface Config {
  settings: Settings;
  /** The repository's root, or else the outermost folder with a `golden.toml`. */
  root?: string;
  /** Each place where a `golden.toml` was looked for, with the text of the one that was there. */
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
      config = { ...config, settings: layer(config.settings, parseConfig(text, file)), root: config.root ?? folder };
    }
    known.set(folder, config);
    return config;
  };
  return configOf;
}

const textAt = (file: string): string | undefined => (isFile(file) ? readText(file) : undefined);

/** A `golden.toml` that has come, gone or changed since this was read. */
export function changedFileOf({ sources = [] }: Config): string | undefined {
  return sources.find(([file, text]) => textAt(file) !== text)?.[0];
}

function parseConfig(source: string, file: string): Partial<Settings> {
  const folder = path.dirname(file);
  const locationOf = (key: string, table = ""): string => `${displayPath(file)}:${lineOfKey(source, key, table)}`;
  const readers = { ...CASE_READERS, kernels: read.table, notebooks: read.texts };
  type Keys = Omit<Settings, "kernels" | "kernelBase" | "notebooks"> & { kernels: JsonObject; notebooks: string[] };
  const {
    kernels = {},
    notebooks,
    ...settings
  } = read.readAll<Keys>("setting", readers, parseToml(source, displayPath(file)), locationOf);
  const definitions = Object.entries(kernels).map(([name, fields]): [string, KernelDefinition] => {
    const location = locationOf(name, "kernels");
    if (!isObject(fields)) throw new UsageError(`${location}: kernels.${name} must be a table with argv`);
    const definition = read.readAll("kernel field", KERNEL_READERS, fields, (key) => locationOf(key, name));
    if (!definition.argv) throw new UsageError(`${location}: kernels.${name} needs argv`);
    return [name.toLowerCase(), { ...definition, argv: definition.argv, folder }];
  });
  return {
    ...fromFolder(settings, folder),
    kernels: Object.fromEntries(definitions),
    notebooks: notebooks && [{ base: folder, patterns: notebooks }],
  };
}

/** Paths in settings start from the folder of the file that has them. */
export function fromFolder(settings: Partial<Settings>, folder: string): Partial<Settings> {
  const { kernel, cwd } = settings;
  return { ...settings, kernelBase: kernel && folder, cwd: cwd === undefined ? undefined : path.resolve(folder, cwd) };
}

const KERNEL_READERS: read.Readers<Omit<KernelDefinition, "folder">> = {
  argv: (value) =>
    isStringList(value) && value[0] ? value : read.refuse("a list of texts: a program, then arguments"),
  env: environment,
  interrupt_mode: read.choice("mode", ["signal", "message"]),
  display_name: read.text,
  language: read.text,
  metadata: read.table,
  kernel_protocol_version: read.text,
};

/** The paths that a command covers when it is given none. */
export function defaultPaths(paths: readonly string[]): readonly string[] {
  if (paths.length > 0) return paths;
  return [isFolder("golden") ? "golden" : "."];
}

/** The configuration of the suite that a command with no paths would use. */
export function defaultConfig(): Config {
  return configReader()(path.resolve(...defaultPaths([])));
}
