import path from "node:path";
import type { Command } from "commander";
import { StartError, UsageError } from "../base/errors.js";
import { displayPath, isFile, readBytes, relativePath, writeAtomic, writeNew } from "../base/files.js";
import { starterCase } from "../conformance/starter.js";
import {
  commandSpec,
  findSpec,
  installedKernels,
  isKernelPath,
  type KernelSpec,
  kernelNames,
} from "../kernel/spec/spec.js";
import { visible } from "../report/text.js";
import { createCase } from "../store/inputs.js";
import { inputNamed } from "../store/names.js";
import { CONFIG_NAME, defaultConfig } from "../suite/config.js";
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
    const fallback = defaultConfig().settings.kernel ?? (kernelNames().includes("python3") ? "python3" : "echo");
    const spec = kernelCmd ? commandSpec(kernelCmd) : find(kernel ?? fallback);
    const [config, input] = [path.join(folder, CONFIG_NAME), path.join(folder, inputNamed("hello"))];
    const lines = [
      outcome(config, writeNew(config, settingsFor(spec, kernel ?? fallback, folder))),
      outcome(input, createCase(input, starterCase(spec.language))),
    ];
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
  const rebased = (word: string): string => (path.isAbsolute(word) ? word : relativePath(folder, word));
  if (spec.origin === "command") {
    const argv = spec.argv.map((word) => (/[./]/.test(word) && isFile(word) ? rebased(word) : word));
    return `kernel = "mine"\n\n[kernels.mine]\nargv = ${JSON.stringify(argv)}\n`;
  }
  const isPath = isKernelPath(name) || (spec.origin === "kernelspec" && !installedKernels().has(spec.name));
  return `kernel = ${JSON.stringify(isPath ? rebased(name) : spec.name)}\n`;
}

const outcome = (file: string, isCreated: boolean): string =>
  isCreated ? `created ${displayPath(file)}` : `kept ${displayPath(file)}, which was there already`;

/** The bytes that are there stay as they are. */
function ignoreOutputs(file: string): string {
  if (writeNew(file, "*.output\n")) return outcome(file, true);
  const bytes = readBytes(file);
  const text = bytes.toString("latin1");
  if (text.split(/\r?\n/).includes("*.output")) return outcome(file, false);
  const lineEnd = text.includes("\r\n") ? "\r\n" : "\n";
  const addition = `${/[^\n]$/.test(text) ? lineEnd : ""}*.output${lineEnd}`;
  writeAtomic(file, Buffer.concat([bytes, Buffer.from(addition)]), true);
  return `added *.output to ${displayPath(file)}`;
}
