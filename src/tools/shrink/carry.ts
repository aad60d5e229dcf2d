// The settings that a case needs in order to run in another folder as it does in its own.

import path from "node:path";
import { isFile, relativePath } from "../../base/files.js";
import { type Case, folderOf } from "../../case/case.js";
import { configReader } from "../../case/config.js";
import { CASE_READERS } from "../../case/settings.js";
import { kernelsOf } from "../../jupyter/kernel/spec/language.js";
import { isKernelPath, type KernelDefinition } from "../../jupyter/kernel/spec/spec.js";
import { asJson, canonical, type Json, type JsonObject } from "../../jupyter/protocol/json.js";

type Placed = Pick<Case, "file" | "settings">;

/** These settings are handled separately, or have no effect on how the kernel behaves. */
const NOT_CARRIED = [
  "kernel",
  "cwd",
  "skip",
  "optional",
  "isolation",
  "preload",
  "max_case_mb",
  "against",
  "sanitize",
  "parameters",
];

export function carriedSettings(testCase: Placed, folder: string): JsonObject {
  const there = configReader()(folder).settings;
  const carried: JsonObject = {};
  for (const key of Object.keys(CASE_READERS).filter((each) => !NOT_CARRIED.includes(each))) {
    const [own, given] = [asJson(testCase.settings)[key], asJson(there)[key]];
    if (own === undefined || canonical(own) === canonical(given)) continue;
    // A list in a case is added to the list in `golden.toml`, so only the missing items are carried.
    const isGiven = (item: Json): boolean => [given].flat().some((other) => canonical(other) === canonical(item));
    carried[key] = Array.isArray(own) ? own.filter((item) => !isGiven(item)) : own;
  }
  const cwd = folderOf(testCase);
  return cwd === (there.cwd ?? folder) ? carried : { ...carried, cwd: relativePath(folder, cwd) || "." };
}

/** The setting `kernel` as it must read in `folder`, with its entry of `kernels` if it has one. */
export function kernelSettings({ file, settings }: Placed, folder: string): JsonObject {
  const there = configReader()(folder).settings;
  const { kernelBase = path.dirname(file), kernels, notebookKernel } = settings;
  const kernel = settings.kernel ?? (notebookKernel && kernelsOf(notebookKernel.language ?? "", kernels)[0]);
  if (!kernel) return {};
  const key = kernel.toLowerCase();
  const [definition, given] = [kernels, there.kernels].map((all) => (Object.hasOwn(all, key) ? all[key] : undefined));
  if (definition && JSON.stringify(definition) !== JSON.stringify(given))
    return { kernel, kernels: { [key]: moved(definition, folder) } };
  if (kernel === there.kernel && kernelBase === there.kernelBase) return {};
  const isPath = isKernelPath(kernel) && !path.isAbsolute(kernel);
  return { kernel: isPath ? pathFrom(folder, path.resolve(kernelBase, kernel)) : kernel };
}

const pathFrom = (folder: string, target: string): string =>
  `./${relativePath(folder, target) || "."}`.replace(/^\.\/(?=\.\.\/)/, "");

/**
 * A kernel's definition as it must read in `folder`. Words of `argv` that are relative paths of files are rewritten.
 */
function moved({ folder: base, argv, lite, ...fields }: KernelDefinition, folder: string): JsonObject {
  const words = argv.map((word, at) => {
    const isPath =
      (at === 0 ? /[\\/]/ : /[./]/).test(word) && !path.isAbsolute(word) && isFile(path.resolve(base, word));
    return isPath ? pathFrom(folder, path.resolve(base, word)) : word.replaceAll("{resource_dir}", () => base);
  });
  const given = Object.entries(asJson(fields)).filter(([, value]) => value !== undefined);
  const start: JsonObject = lite === undefined ? { argv: words } : { lite: pathFrom(folder, path.resolve(base, lite)) };
  return { ...start, ...Object.fromEntries(given) };
}
