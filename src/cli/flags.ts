import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { quoteWords } from "../base/shell.js";
import { AGAINST } from "../case/settings.js";
import { isFailure, type Results } from "../judge/results/results.js";
import type { KernelChoice } from "../run/kernels.js";
import { isVariantName, type Layout } from "../store/names.js";

export function count(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError("It must be a whole number above 0.");
  return Number(text);
}

export function secondsFlag(text: string): number {
  const value = Number(text);
  if (!(value > 0 && value <= 1e6)) throw new InvalidArgumentError("It must be a number of seconds above 0.");
  return value;
}

export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function variantName(text: string): string {
  if (!isVariantName(text)) throw new InvalidArgumentError("It may hold letters, digits and _ . + - only.");
  return text;
}

export function addPaths(command: Command): Command {
  return command.argument(
    "[paths...]",
    "cases, notebooks, folders or globs (default: golden/, else the current folder)",
  );
}

export const browserOption = (): Option =>
  new Option("--browser <path>", "the browser to use with --lite (default: Chromium, Chrome or Edge)");

export function addLiteFlags(command: Command): Command {
  const lite = new Option("--lite <dir>", "run the kernel in a browser, from this built JupyterLite site");
  return command.addOption(lite.conflicts(["kernelCmd", "server", "existing"])).addOption(browserOption());
}

/** The flags for a kernel that golden starts on this machine. */
export function addLocalKernelFlags(command: Command): Command {
  command
    .option("-k, --kernel <name|path>", "the kernel's name, or the path of its kernelspec")
    .addOption(
      new Option(
        "--kernel-cmd <command>",
        "start the kernel with this command, which must hold {connection_file}",
      ).conflicts("kernel"),
    );
  return addLiteFlags(command);
}

export function addKernelFlags(command: Command): Command {
  return addLocalKernelFlags(command)
    .addOption(
      new Option(
        "--server <url>",
        "start the kernel on this Jupyter Server or gateway, with the token in JUPYTER_TOKEN",
      ).conflicts("kernelCmd"),
    )
    .addOption(
      new Option("--existing <file>", "use the running kernel of this connection file, and leave it running").conflicts(
        ["kernel", "kernelCmd", "server"],
      ),
    );
}

export const addSamplesFlag = (command: Command): Command =>
  command.option("--samples <file>", "a TOML file of code samples in the kernel's language; may be repeated", collect);

export function addWorkFlags(command: Command): Command {
  const jobs = new Option("-j, --jobs <n>", "how many cases run at a time").argParser(count);
  return command
    .addOption(jobs.default(availableParallelism(), "the number of cores"))
    .option("--timeout <seconds>", "how long each step may take, whatever the settings say", secondsFlag);
}

export const againstOption = (): Option =>
  new Option(
    "--against <what>",
    "what to compare with: the .expected file, the outputs stored in a notebook, or nothing, so that only errors fail",
  ).choices(AGAINST);

export function addLayoutFlags(command: Command): Command {
  return command
    .option("--variant <name>", "write CASE.NAME.output, and prefer CASE.NAME.expected to CASE.expected", variantName)
    .option("--out-dir <dir>", "keep the .output files in this folder, not beside the cases");
}

/** A command line to suggest to the user, such as `golden approve PATHS`, with the same `--variant` and `--out-dir`. */
export function suggestedCommand(words: string[], paths: readonly string[], { variant, outDir }: Layout): string {
  const layout = [...(variant ? ["--variant", variant] : []), ...(outDir ? ["--out-dir", outDir] : [])];
  return quoteWords([
    "golden",
    ...words,
    ...layout,
    ...paths.map((path) => (path.startsWith("-") ? `./${path}` : path)),
  ]);
}

/**
 * The command that writes this run's outputs into the notebooks that have changes and no fault, on the same kernel. It names
 * each notebook, since on a folder it would also approve any other case there.
 */
export function updateCommand({ cases }: Results, flags: KernelChoice & { timeout?: number } = {}): string | undefined {
  const stale = cases.filter(
    ({ against, changes, faults }) => against === "stored" && changes.length > 0 && faults.length === 0,
  );
  if (stale.length === 0) return undefined;
  const { kernel, kernelCmd, server, existing, lite, browser, timeout } = flags;
  // A server's address may hold its token.
  const given = {
    kernel,
    "kernel-cmd": kernelCmd,
    server: server?.replace(/\?.*|(?<=\/\/)[^/]*@/g, ""),
    existing,
    lite,
    browser,
    timeout,
  };
  const words = Object.entries(given).flatMap(([name, value]) =>
    value === undefined ? [] : [`--${name}`, `${value}`],
  );
  return suggestedCommand(
    ["run", "--against", "stored", "--update", ...words],
    stale.map(({ path }) => path),
    {},
  );
}

/** Drops the paths of passed cases, to keep a suggested command short after a shell has expanded `*.ipynb`. */
export function withoutPassed(paths: readonly string[], { cases }: Results): readonly string[] {
  const passed = new Set(cases.filter((result) => !isFailure(result)).map(({ path }) => resolve(path)));
  const left = paths.filter((path) => !passed.has(resolve(path)));
  return left.length > 0 ? left : paths;
}

/** The command that shows the pending changes of these cases with their pictures. */
export const picturesCommand = (paths: readonly string[], layout: Layout): string =>
  suggestedCommand(["diff", "--reporter", "html=changes.html"], paths, layout);
