import { accessSync, constants, mkdirSync } from "node:fs";
import path from "node:path";
import { cacheFolder } from "../../base/files.js";

/**
 * matplotlib sees only its own fonts, and keeps its list of them in a folder of golden's, which has no matplotlibrc.
 * `given` are the variables of the kernelspec and the case, and `folder` is the kernel's private one.
 */
export function matplotlibVariables(given: Record<string, string>, folder: string): Record<string, string> {
  // A folder of the user's has a list of all their fonts, which one made without them must not replace.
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
