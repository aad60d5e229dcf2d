import path from "node:path";
import { hasEntry, isFile, readBytes, relativePath, writeAtomic, writeNew } from "../../base/files.js";
import { installedKernels, isKernelPath, type KernelSpec } from "../../jupyter/kernel/spec/spec.js";

/** The `golden.toml` in `folder` for the kernel that the user called `name`. */
export function settingsFor(spec: KernelSpec, name: string, folder: string): string {
  const rebased = (word: string): string => (path.isAbsolute(word) ? word : relativePath(folder, word));
  if (spec.inBrowser && spec.origin === "command") {
    const [kernel, site] = [spec.name, relativePath(folder, spec.inBrowser.site)].map((text) => JSON.stringify(text));
    return `kernel = ${kernel}\n\n[kernels.${/^[\w-]+$/.test(spec.name) ? spec.name : kernel}]\nlite = ${site}\n`;
  }
  if (spec.origin === "command") {
    const argv = spec.argv.map((word) => (/[./]/.test(word) && isFile(word) ? rebased(word) : word));
    const env = importsFromHere(spec.argv) ? `env = { PYTHONPATH = ${JSON.stringify(rebased("."))} }\n` : "";
    return `kernel = "mine"\n\n[kernels.mine]\nargv = ${JSON.stringify(argv)}\n${env}`;
  }
  const isPath = isKernelPath(name) || (spec.origin === "kernelspec" && !installedKernels().has(spec.name));
  return `kernel = ${JSON.stringify(isPath ? rebased(name) : spec.name)}\n`;
}

/** `python -m` finds a module in the current folder, but the kernel will start in the suite's. */
function importsFromHere(argv: string[]): boolean {
  const modules = argv.filter((_, at) => argv[at - 1] === "-m").map((name) => name.replace(/\..*/, ""));
  return modules.some((name) => name !== "golden" && (hasEntry(name) || hasEntry(`${name}.py`)));
}

/** Makes sure that a `.gitignore` lists `*.output`. Its existing bytes are kept. */
export function ignoreOutputs(file: string): "created" | "kept" | "added" {
  if (writeNew(file, "*.output\n")) return "created";
  const bytes = readBytes(file);
  const text = bytes.toString("latin1");
  if (text.split(/\r?\n/).includes("*.output")) return "kept";
  const lineEnd = text.includes("\r\n") ? "\r\n" : "\n";
  const addition = `${/[^\n]$/.test(text) ? lineEnd : ""}*.output${lineEnd}`;
  writeAtomic(file, Buffer.concat([bytes, Buffer.from(addition)]), true);
  return "added";
}
