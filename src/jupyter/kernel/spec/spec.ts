import path from "node:path";
import { StartError, UsageError } from "../../../base/errors.js";
import { displayPath, isFile, isFolder, namesIn, readText } from "../../../base/files.js";
import { installedFile } from "../../../base/installed.js";
import { splitWords } from "../../../base/shell.js";
import { nearest } from "../../../base/words.js";
import { get, getString, isObject, isStringList, type Json } from "../../protocol/json.js";
import { JsonError, parseJson } from "../../protocol/json-parse.js";
import { nativeSpec } from "./python.js";
import { jupyterPath, kernelFolders } from "./search-path.js";

/** The fields of `kernel.json`, and the folder that relative paths in `argv` start from. */
export interface KernelDefinition {
  argv: string[];
  env?: Record<string, string>;
  interrupt_mode?: "signal" | "message";
  display_name?: string;
  language?: string;
  metadata?: Json;
  kernel_protocol_version?: string;
  /** In place of `argv`, which is then empty: the folder of a JupyterLite site that has this kernel. */
  lite?: string;
  folder: string;
}

export interface KernelSpec extends KernelDefinition {
  name: string;
  /** `ipykernel` means that Python can import ipykernel, but no kernelspec is installed for it. */
  origin: "built in" | "golden.toml" | "kernelspec" | "ipykernel" | "command";
  /** More `{name}`s to fill in `argv`. */
  names?: Record<string, string>;
  /** Present if the kernel runs in a browser. */
  inBrowser?: BrowserKernel;
}

/** A kernel of a JupyterLite site. With neither `name` nor `language`, it is the site's default kernel. */
export interface BrowserKernel {
  /** Absolute. */
  site: string;
  name?: string;
  /** If the site has no kernel of that name, its first kernel of this language is taken. */
  language?: string;
  /** The browser's program, if the user has named it. */
  browser?: string;
}

/** The name of Pyodide's kernel. A command that writes the kernel into a file takes it if none is named. */
export const DEFAULT_BROWSER_KERNEL = "python";

/** The kernel that `--lite` describes. */
export function browserSpec(inBrowser: BrowserKernel): KernelSpec {
  const { site, name = "default", language } = inBrowser;
  return { name, origin: "command", argv: [], lite: site, language, folder: site, inBrowser };
}

const ECHO_MAIN = installedFile("dist/tools/serve/echo-main.js");

const ECHO: KernelSpec = {
  name: "echo",
  origin: "built in",
  argv: [process.execPath, ECHO_MAIN, "{connection_file}"],
  interrupt_mode: "message",
  display_name: "Echo",
  language: "text",
  folder: path.dirname(ECHO_MAIN),
};

/** The folder of each installed kernelspec, by its name in lower case. `asksPython` starts Python to learn its folders too. */
export const installedKernels = (asksPython = true): Map<string, string> =>
  kernelsIn(kernelFolders(undefined, asksPython));

function kernelsIn(folders: string[]): Map<string, string> {
  const found = new Map<string, string>();
  for (const folder of folders) {
    for (const name of namesIn(folder)) {
      const isNew = !found.has(name.toLowerCase());
      if (isNew && isFile(path.join(folder, name, "kernel.json"))) {
        found.set(name.toLowerCase(), path.resolve(folder, name));
      }
    }
  }
  return found;
}

const NATIVE = "python3";

/** The names of all kernels that Jupyter would list. */
export function kernelNames(): string[] {
  const names = [...installedKernels().keys()];
  return names.includes(NATIVE) || !nativeSpec() ? names : [...names, NATIVE];
}

export const isKernelPath = (name: string): boolean => /[\\/]|\.json$|^\.\.?$/.test(name);

/** Finds a kernel among `defined`, built in, installed, or at a path from `base`. Names match in any case. */
export function findSpec(name: string, defined: Record<string, KernelDefinition>, base: string): KernelSpec {
  const key = name.toLowerCase();
  if (Object.hasOwn(defined, key)) return definedSpec(key, defined[key] as KernelDefinition);
  if (key === ECHO.name) return ECHO;
  let installed = isKernelPath(name)
    ? undefined
    : kernelsIn(jupyterPath().map((folder) => path.join(folder, "kernels")));
  if (installed?.has(key) === false) installed = installedKernels(false);
  if (installed?.has(key) === false) installed = installedKernels();
  const place = installed?.get(key) ?? path.resolve(base, name);
  const file = isFolder(place) ? path.join(place, "kernel.json") : place;
  if (isFile(file)) return readSpec(file);
  if (!installed) throw new StartError(`there is no kernelspec at ${displayPath(place)}`, { missing: true });
  if (key === "python") return findSpec(NATIVE, defined, base);
  const native = key === NATIVE ? nativeSpec() : undefined;
  if (native) return { ...specOf(native, "ipykernel"), name: NATIVE, origin: "ipykernel", folder: base };
  const best = nearest(key, [...Object.keys(defined), ...installed.keys(), ECHO.name]);
  throw new StartError(
    `the kernel "${name}" is not installed; "golden kernels" lists the kernels, and the nearest name is "${best}"`,
    {
      missing: true,
    },
  );
}

function definedSpec(name: string, definition: KernelDefinition): KernelSpec {
  const { lite, folder, language } = definition;
  const spec: KernelSpec = { ...definition, name, origin: "golden.toml" };
  return lite === undefined ? spec : { ...spec, inBrowser: { site: path.resolve(folder, lite), name, language } };
}

function readSpec(file: string): KernelSpec {
  let fields: unknown;
  try {
    fields = parseJson(readText(file), { keepRepeated: true });
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    throw new UsageError(`${displayPath(file)}: the kernelspec is not valid JSON: ${error.message}`);
  }
  return specOf(fields, file);
}

function specOf(fields: unknown, file: string): KernelSpec {
  const argv = get(fields, "argv");
  if (!isStringList(argv) || !argv[0]) {
    throw new UsageError(`${displayPath(file)}: the kernelspec needs "argv", a list of a program and its arguments`);
  }
  const env = get(fields, "env");
  const folder = path.dirname(file);
  return {
    name: path.basename(folder).toLowerCase(),
    origin: "kernelspec",
    argv,
    env: Object.fromEntries(Object.entries(isObject(env) ? env : {}).map(([key, value]) => [key, String(value)])),
    interrupt_mode: getString(fields, "interrupt_mode")?.toLowerCase() === "message" ? "message" : "signal",
    display_name: getString(fields, "display_name"),
    language: getString(fields, "language"),
    metadata: get(fields, "metadata"),
    kernel_protocol_version: getString(fields, "kernel_protocol_version"),
    folder,
  };
}

/** The kernel that `--kernel-cmd` describes. */
export function commandSpec(command: string): KernelSpec {
  const argv = splitWords(command);
  if (!argv.some((word) => word.includes("{connection_file}"))) {
    throw new UsageError("--kernel-cmd needs {connection_file} where the kernel takes its connection file");
  }
  return { name: "command", origin: "command", argv, folder: process.cwd() };
}
