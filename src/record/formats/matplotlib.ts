import { accessSync, constants, mkdirSync } from "node:fs";
import path from "node:path";
import { cacheFolder } from "../../base/files.js";

/**
 * The variables that make matplotlib draw alike on every machine: it uses only its bundled fonts, and a configuration
 * folder of golden's, which has no matplotlibrc. `given` are the variables that the kernelspec and the case set, and
 * `folder` is the kernel's private folder.
 */
export function matplotlibVariables(given: Record<string, string>, folder: string): Record<string, string> {
  // The user's own folder caches a list of all their fonts. A list of only the bundled fonts must not overwrite it.
  if (given.MPLCONFIGDIR) return {};
  const cache = path.join(cacheFolder(), "kernels", given.MPL_IGNORE_SYSTEM_FONTS === "" ? "all-fonts" : "own-fonts");
  return { MPL_IGNORE_SYSTEM_FONTS: "1", MPLCONFIGDIR: isWritable(cache) ? cache : path.join(folder, "matplotlib") };
}

function isWritable(folder: string): boolean {
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}
