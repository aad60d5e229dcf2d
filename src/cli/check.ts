import path from "node:path";
import type { Command } from "commander";
import { isStopping } from "../base/cleanup.js";
import { StartError, UsageError } from "../base/errors.js";
import { hasEntry, readText, writeAtomic } from "../base/files.js";
import { mapLimit } from "../base/pool.js";
import { defaultConfig } from "../case/config.js";
import type { Settings } from "../case/settings.js";
import { kernelNames } from "../jupyter/kernel/spec/spec.js";
import { quotingFor } from "../record/quote.js";
import { jsonText } from "../report/json.js";
import { colorsFor, inert, PLAIN, visible } from "../report/text.js";
import { isChosen, type KernelChoice, kernelFor } from "../run/kernels.js";
import { isSuiteFile } from "../store/inputs.js";
import { type Baseline, parseBaseline, unexpectedIn, updatedBaseline } from "../tools/check/baseline.js";
import { type CheckOptions, checkKernel, type KernelReport, quotedReport, untested } from "../tools/check/check.js";
import { matrixLines, matrixMarkdown } from "../tools/check/matrix.js";
import { matrixHtml } from "../tools/check/matrix-html.js";
import { loadSamples } from "../tools/samples/samples.js";
import { addKernelFlags, addSamplesFlag, addWorkFlags } from "./flags.js";
import { examples, groupFlags, KERNEL_FLAGS } from "./help.js";
import { print, warn } from "./output.js";
import { addReporterFlag, type Destination, Reporting } from "./reporting.js";

interface Flags extends KernelChoice {
  all?: boolean;
  samples?: string[];
  baseline?: string;
  update?: boolean;
  jobs: number;
  timeout?: number;
  verbose?: boolean;
  reporter?: Destination[];
}

const FORMATS: Record<string, (reports: KernelReport[]) => string> = {
  json: (kernels) => jsonText({ golden_check: 1, kernels }),
  markdown: matrixMarkdown,
  html: matrixHtml,
};

export function define(command: Command): () => Promise<number> {
  command
    .description("Checks kernels against the Jupyter messaging specification. It needs no case.")
    .argument("[kernels...]", "names of kernels, or paths of kernelspecs (default: the kernel in golden.toml)")
    .option("--all", "check every installed kernel")
    .option("--baseline <file>", "fail only if a result differs from this file of known results")
    .option("-u, --update", "write this run's results to the baseline")
    .option("-v, --verbose", "show the messages of each failure");
  addReporterFlag(addWorkFlags(addKernelFlags(addSamplesFlag(command))), Object.keys(FORMATS)).addHelpText(
    "after",
    examples(
      "golden check python3",
      "golden check --all --reporter html=matrix.html",
      "golden check lua --samples lua.toml",
      "golden check --baseline golden/check.toml --update",
    ),
  );
  groupFlags(command, {
    "Choosing kernels": ["--all", ...KERNEL_FLAGS],
    "Known failures": ["--baseline", "--update"],
    "Running and reporting": ["--samples", "--jobs", "--timeout", "--verbose", "--reporter"],
  });
  return async () => {
    const flags = command.opts<Flags>();
    const { settings } = defaultConfig();
    const reporting = new Reporting(flags.reporter);
    const { allow, scrub, setup } = settings;
    const options = { samples: loadSamples(flags.samples ?? []), timeout: flags.timeout ?? 15, allow, scrub, setup };
    const choices = choicesOf(command.args, flags, settings);
    const baseline = readBaseline(flags);
    reporting.discardOld();
    const raw = await mapLimit(choices, flags.jobs, (choice) => check(choice, settings, options));
    const quoting = quotingFor({ file: path.resolve("check"), settings, steps: [] });
    const quoted = await quoting((quote) => raw.map((report) => quotedReport(report, quote)));
    const reports = quoted.map((report) =>
      baseline && !report.error ? { ...report, unexpected: unexpectedIn(report, baseline) } : report,
    );
    print(matrixLines(reports, colorsFor(reporting.terminal), flags.verbose), reporting.terminal);
    await reporting.write(
      (name) => FORMATS[name]?.(reports) ?? `${inert(matrixLines(reports, PLAIN, flags.verbose).join("\n"))}\n`,
    );
    const started = reports.filter(({ error }) => !error);
    if (flags.baseline && flags.update) {
      if (started.length > 0 && !isStopping()) writeBaseline(flags.baseline, started, reporting);
    } else if (started.some(hasFailed)) {
      if (baseline) print(["", "To accept these results, run the command again with --update."], reporting.terminal);
      return 1;
    }
    return started.length < reports.length ? 125 : 0;
  };
}

const hasFailed = ({ checks, unexpected }: KernelReport): boolean =>
  unexpected ? unexpected.length > 0 : checks.some(({ result }) => result === "fail");

function readBaseline({ baseline: file, update }: Pick<Flags, "baseline" | "update">): Baseline | undefined {
  if (file === undefined && update) throw new UsageError("--update needs --baseline FILE");
  if (file === undefined) return undefined;
  if (isSuiteFile(file)) throw new UsageError(`${file} is a file of the suite; give the baseline another name`);
  if (hasEntry(file)) return parseBaseline(readText(file), file);
  if (!update) throw new UsageError(`there is no baseline ${file}; "--update" writes it`);
  return undefined;
}

/** Reads the baseline again before writing it, since it may have been edited while the checks ran. */
function writeBaseline(file: string, reports: KernelReport[], { terminal }: Reporting): void {
  writeAtomic(file, updatedBaseline(reports, readBaseline({ baseline: file, update: true })), true);
  print(["", `wrote ${visible(file)}`], terminal);
}

function choicesOf(args: string[], { kernel, kernelCmd, all, ...flags }: Flags, settings: Settings): KernelChoice[] {
  const names = new Set([...args, ...(kernel ? [kernel] : []), ...(all ? kernelNames() : [])]);
  if (all && flags.lite !== undefined) throw new UsageError("--all is for installed kernels; name those of the site");
  const choices: KernelChoice[] = [
    ...[...names].map((name) => ({ ...flags, kernel: name })),
    ...(kernelCmd ? [{ kernelCmd }] : []),
  ];
  if (choices.length > 0) return choices;
  if (all) throw new UsageError("no kernel is installed");
  if (!settings.kernel && !isChosen(flags))
    throw new UsageError('name a kernel to check, or pass --all; "golden kernels" lists them');
  return [flags];
}

async function check(choice: KernelChoice, settings: Settings, options: CheckOptions): Promise<KernelReport> {
  const name = path.basename(choice.kernel ?? (isChosen(choice) ? "kernel" : (settings.kernel ?? "")));
  warn([`checking ${visible(name)}`]);
  try {
    const kernel = kernelFor({ file: path.resolve("check"), settings }, choice);
    return await checkKernel(kernel, options).finally(() => kernel.dispose());
  } catch (error) {
    if (error instanceof StartError) return untested(name, error);
    throw error;
  }
}
