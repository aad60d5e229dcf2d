import path from "node:path";
import { createInterface } from "node:readline";
import { type Command, InvalidArgumentError, Option } from "commander";
import { isInCi } from "../base/ci.js";
import { isStopping } from "../base/cleanup.js";
import { UsageError } from "../base/errors.js";
import { cacheFolder, displayPath } from "../base/files.js";
import { interruptibly, sizeOf } from "../base/signals.js";
import { isNotebookOrScript } from "../case/notebook/script.js";
import { fromFlag, isParameterName } from "../case/parameter-values.js";
import { ISOLATIONS } from "../case/settings.js";
import { exitCodeOf, type Results, type Shard } from "../judge/results/results.js";
import type { JsonObject } from "../jupyter/protocol/json.js";
import { IN_A_FILE } from "../report/diff.js";
import { Progress } from "../report/progress.js";
import { FORMATS, render } from "../report/reporters.js";
import { summaryLines, terminalReport } from "../report/terminal.js";
import { colorsFor, visible } from "../report/text.js";
import { mostForFix, refuseContradictions } from "../run/plan.js";
import { type Filters, type Selection, select } from "../run/select.js";
import { type RunOptions, runSelection } from "../run/suite.js";
import { outsideDefault } from "../store/find.js";
import type { Layout } from "../store/names.js";
import {
  addKernelFlags,
  addLayoutFlags,
  addPaths,
  addWorkFlags,
  againstOption,
  count,
  picturesCommand,
  suggestedCommand,
  updateCommand,
  withoutPassed,
} from "./flags.js";
import { examples, groupFlags, KERNEL_FLAGS } from "./help.js";
import { warnOfIgnoredFiles } from "./ignored.js";
import { print, warn } from "./output.js";
import { addReporterFlag, type Destination, Reporting } from "./reporting.js";
import { limitCompiling, limitHeapFor } from "./tuning.js";

interface Flags extends RunOptions, Filters {
  reporter?: Destination[];
  list?: boolean;
  verbose?: boolean;
  watch?: boolean;
}

export function define(command: Command): () => Promise<number> {
  command.description(
    "Runs each case on its kernel, writes the transcript to CASE.output, and compares it with the approved CASE.expected.",
  );
  for (const add of [addPaths, addKernelFlags, addWorkFlags, addLayoutFlags]) add(command);
  addReporterFlag(command, FORMATS)
    .addOption(againstOption())
    .option("--grep <pattern>", "run only the cases whose path, or the title of a step, matches")
    .option("--failed", "run only the cases that did not pass when they last ran")
    .option("--changed <rev>", "run only the cases whose files have changed since HEAD branched off this git revision")
    .option("--shard <i/n>", "split the cases into n parts, and run only part i", shard)
    .addOption(
      new Option(
        "--installed",
        "run the cases that installed kernels ship, in test/ beside their kernel.json",
      ).conflicts(["kernelCmd", "server", "existing", "lite", "update", "watch", "changed"]),
    )
    .option("--list", "print the cases that would run, and run none")
    .option("--bail", "start no more cases after the first failure")
    .option("-u, --update", "approve this run's output; with --against stored, write it into the notebook")
    .option("--save <dir>", "write each notebook as it ran, with its outputs, under this folder")
    .option(
      "--param <name=value>",
      "set a variable after the cell that has the tag parameters; may be repeated",
      parameter,
    )
    .addOption(
      new Option("-w, --watch", "run again whenever a case, its settings or its kernel's files change").conflicts(
        "list",
      ),
    )
    .addOption(
      new Option(
        "--isolation <kind>",
        "whether a case gets a new process, a forked process or a shared kernel",
      ).choices(ISOLATIONS),
    )
    .option("--repeat <n>", "run each case n times, and report what varies", count)
    .addOption(
      new Option(
        "--fix",
        `run each case up to ${mostForFix({})} times, and write options into it that make it stable`,
      ).conflicts(["installed", "watch"]),
    )
    .addOption(
      new Option("--migrate", "upgrade the .expected of each passing case to the newest format").conflicts([
        "installed",
        "watch",
      ]),
    )
    .option("--strict", "fail a case in which the kernel breaks a requirement of the protocol")
    .option("--require-kernels", "fail the cases of an optional kernel that is not installed, instead of skipping them")
    .option("-v, --verbose", "print each message as it arrives")
    .addHelpText(
      "after",
      examples(
        "golden run",
        "golden run --against nothing docs/",
        "golden run --against stored --update docs/tour.ipynb",
        "golden run --against nothing --changed origin/main --param epochs=1 --save executed docs/",
        "golden run golden/errors.input --fix",
        "golden run --kernel-cmd 'python -m my_kernel -f {connection_file}'",
        "golden run --shard 2/3 --reporter github --reporter json=results-2.json",
      ),
    );
  groupFlags(command, {
    "Common options": ["--update", "--against", "--kernel", "--fix", "--timeout", "--watch"],
    "Choosing cases": ["--grep", "--failed", "--changed", "--shard", "--installed", "--list"],
    "Other ways to reach a kernel": KERNEL_FLAGS.slice(1),
    Notebooks: ["--param", "--save"],
    "Running cases": ["--jobs", "--bail", "--repeat", "--isolation", "--strict", "--require-kernels"],
    "Reports and files": ["--reporter", "--verbose", "--variant", "--out-dir", "--migrate"],
  });
  return async () => {
    const [paths, flags] = [command.args, command.opts<Flags>()];
    refuseContradictions(flags);
    limitCompiling("run");
    if (flags.installed) flags.outDir ??= path.join(cacheFolder(), "installed");
    if (flags.watch) return watch(paths, flags);
    const selection = select(paths, flags);
    if (!flags.list) return runOnce(selection, paths, flags);
    print(selection.inputs.map((input) => visible(displayPath(input))));
    return 0;
  };
}

function shard(text: string): Shard {
  const [index = 0, total = 0] = /^\d{1,4}\/\d{1,4}$/.test(text) ? text.split("/").map(Number) : [];
  if (index < 1 || index > total) throw new InvalidArgumentError("It must be like 2/3: from 1/n to n/n.");
  return { index, total };
}

function parameter(text: string, earlier: JsonObject = {}): JsonObject {
  const [, name = "", value = ""] = /^([^=]*)=(.*)$/s.exec(text) ?? [];
  if (!isParameterName(name)) throw new InvalidArgumentError("It must be a variable's name and a value, as in n=5.");
  return { ...earlier, [name]: fromFlag(value) };
}

async function runOnce(selection: Selection, paths: string[], flags: Flags): Promise<number> {
  limitHeapFor(selection.inputs);
  const reporting = new Reporting(flags.reporter);
  reporting.discardOld();
  const progress = new Progress(reporting.terminal, flags.verbose, flags.fix ? undefined : flags.repeat);
  const options = { ...flags, keepTranscripts: reporting.has("json", "html") };
  const results = await runSelection(selection, options, progress).finally(() => progress.end());
  if (isStopping()) return 130;
  const colors = colorsFor(reporting.terminal);
  const open = withoutPassed(paths, results);
  const [pictures, approveWith] = flags.installed
    ? []
    : [picturesCommand(open, selection.layout), approveCommand(open, selection.layout, flags)];
  // What was recorded with `--param` cannot be approved, since the next run would not repeat it.
  const commands = flags.param ? {} : { approveWith, updateWith: updateCommand(results, flags) };
  const summary = summaryLines(results, colors, commands);
  // Without an `.output`, no later command can show more of a change.
  const hasNoOutput = results.cases.some(({ against, changes }) => (against || flags.param) && changes.length > 0);
  const style = hasNoOutput ? { ...IN_A_FILE, colors, more: "--reporter html=FILE" } : { colors, pictures };
  const report = await interruptibly(() => terminalReport(results, style), sizeOf(results));
  print([...report, ...summary], reporting.terminal);
  if (paths.length > 0) warnOfLeftOut(results);
  await reporting.write((name) => render(name, results), results);
  return exitCodeOf(results);
}

/** Whoever reads a log of CI lacks its `.output` files, but can download its JSON results. */
function approveCommand(paths: readonly string[], layout: Layout, { reporter = [] }: Flags): string {
  const results = isInCi() ? reporter.find(({ name, file }) => name === "json" && file)?.file : undefined;
  if (!results) return suggestedCommand(["approve"], paths, layout);
  return `download ${results}, and run ${suggestedCommand(["approve", "--from", results], [], {})}`;
}

/** A notebook stays where its readers find it, so a plain `golden run` in CI may pass without ever running it. */
function warnOfLeftOut({ cases }: Results): void {
  const fresh = cases.filter(
    ({ path, status, updated, against }) => isNotebookOrScript(path) && !against && (updated || status === "new"),
  );
  const [first, ...others] = outsideDefault(fresh.map(({ path }) => path));
  if (first === undefined) return;
  const named = visible(first) + (others.length > 0 ? ` and ${others.length} more` : "");
  warn([
    `With no path, golden looks in golden/ and leaves out ${named}; give the path, or set notebooks in golden.toml.`,
  ]);
}

/** Ends only by a signal. */
async function watch(paths: string[], flags: Flags): Promise<never> {
  const { Watcher } = await import("../run/watch.js");
  // A wrong call ends it now; later, a suite without cases is only a state on the way to the next save.
  const { layout } = select(paths, flags);
  const watcher = new Watcher(paths, { ...flags, ...layout });
  if (process.stdin.isTTY) createInterface({ input: process.stdin }).on("line", () => watcher.forget());
  for (; ; await watcher.next()) {
    try {
      const selection = select(paths, flags);
      const inputs = watcher.changed(selection.inputs);
      if (inputs.length === 0) continue;
      await runOnce({ ...selection, inputs }, paths, flags);
      warnOfIgnoredFiles();
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      warn([visible(error.message)]);
    }
    warn([`Watching for changes.${process.stdin.isTTY ? " Enter runs all again." : ""} Ctrl-C ends.`, ""]);
  }
}
