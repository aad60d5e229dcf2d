import path from "node:path";
import type { Command } from "commander";
import { StartError, UsageError } from "../base/errors.js";
import { displayPath, isFile, readText, writeAtomic, writeNew } from "../base/files.js";
import { commandSpec, findSpec, installedKernels, isKernelPath, type KernelSpec } from "../kernel/spec/spec.js";
import { visible } from "../report/text.js";
import { CONFIG_NAME, defaultConfig } from "../suite/config.js";
import { starterCase } from "../suite/starter.js";
import { examples, print } from "./output.js";

export function define(command: Command): () => number {
  command
    .description(
      "Makes golden/ with settings, a first case in the kernel's language, and a .gitignore. Overwrites nothing.",
    )
    .option("-k, --kernel <name|path>", "the kernel (default: python3 if it is installed, else echo)")
    .option("--kernel-cmd <command>", "the kernel, by a command with {connection_file}")
    .addHelpText("after", examples("golden init --kernel echo", "golden init --kernel ir"));
  return () => {
    const folder = path.resolve("golden");
    const { kernel, kernelCmd } = command.opts<{ kernel?: string; kernelCmd?: string }>();
    const fallback = defaultConfig().settings.kernel ?? (installedKernels().has("python3") ? "python3" : "echo");
    const spec = kernelCmd ? commandSpec(kernelCmd) : find(kernel ?? fallback);
    const files = {
      [CONFIG_NAME]: settingsFor(spec, kernel ?? fallback, folder),
      "hello.input": starterCase(spec.language),
    };
    const lines = Object.entries(files).map(([name, text]) => {
      const file = path.join(folder, name);
      return writeNew(file, text)
        ? `created ${displayPath(file)}`
        : `kept ${displayPath(file)}, which was there already`;
    });
    print([...lines, ignoreOutputs(path.join(folder, ".gitignore")), "Next: golden run"].map(visible));
    return 0;
  };
}

function find(name: string): KernelSpec {
  try {
    return findSpec(name, defaultConfig().settings.kernels, process.cwd());
  } catch (error) {
    throw error instanceof StartError ? new UsageError(error.message) : error;
  }
}

function settingsFor(spec: KernelSpec, name: string, folder: string): string {
  const rebased = (word: string): string =>
    path.isAbsolute(word) ? word : path.relative(folder, word).split(path.sep).join("/");
  if (spec.origin === "command") {
    const argv = spec.argv.map((word) => (/[./]/.test(word) && isFile(word) ? rebased(word) : word));
    return `kernel = "mine"\n\n[kernels.mine]\nargv = ${JSON.stringify(argv)}\n`;
  }
  const isPath = isKernelPath(name) || (spec.origin === "kernelspec" && !installedKernels().has(spec.name));
  return `kernel = ${JSON.stringify(isPath ? rebased(name) : spec.name)}\n`;
}

function ignoreOutputs(file: string): string {
  if (writeNew(file, "*.output\n")) return `created ${displayPath(file)}`;
  const text = readText(file);
  if (text.split("\n").includes("*.output")) return `kept ${displayPath(file)}, which was there already`;
  writeAtomic(file, `${text}${/[^\n]$/.test(text) ? "\n" : ""}*.output\n`, true);
  return `added *.output to ${displayPath(file)}`;
}
