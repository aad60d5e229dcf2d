import path from "node:path";
import type { Command } from "commander";
import { StartError, UsageError } from "../base/errors.js";
import { mapLimit } from "../base/pool.js";
import { type CheckOptions, checkKernel, type KernelReport, quotedReport, untested } from "../conformance/check.js";
import { loadSamples } from "../conformance/samples.js";
import { kernelNames } from "../kernel/spec/spec.js";
import { quotingFor } from "../record/quote.js";
import { matrixHtml } from "../report/html/matrix.js";
import { jsonText } from "../report/json.js";
import { matrixLines, matrixMarkdown } from "../report/matrix.js";
import { colorsFor, inert, PLAIN, visible } from "../report/text.js";
import { isChosen, type KernelChoice, kernelFor } from "../run/kernels.js";
import { defaultConfig } from "../suite/config.js";
import type { Settings } from "../suite/settings.js";
import { addKernelFlags, addWorkFlags, collect } from "./flags.js";
import { examples, print, warn } from "./output.js";
import { addReporterFlag, type Destination, Reporting } from "./reporting.js";

interface Flags extends KernelChoice {
  all?: boolean;
  samples?: string[];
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
    .description("Checks kernels against the messaging specification. Needs no case.")
    .argument("[kernels...]", "names or paths (default: the kernel in golden.toml)")
    .option("--all", "every installed kernel")
    .option(
      "--samples <file>",
      "code samples for another language, or in place of the shipped ones; repeatable",
      collect,
    )
    .option("-v, --verbose", "show the messages of each failure");
  addReporterFlag(addWorkFlags(addKernelFlags(command)), Object.keys(FORMATS)).addHelpText(
    "after",
    examples(
      "golden check python3",
      "golden check --all --reporter html=matrix.html",
      "golden check lua --samples lua.toml",
    ),
  );
  return async () => {
    const flags = command.opts<Flags>();
    const { settings } = defaultConfig();
    const reporting = new Reporting(flags.reporter);
    const { allow, scrub } = settings;
    const options = { samples: loadSamples(flags.samples ?? []), timeout: flags.timeout ?? 15, allow, scrub };
    const choices = choicesOf(command.args, flags, settings);
    reporting.discardOld();
    const raw = await mapLimit(choices, flags.jobs, (choice) => check(choice, settings, options));
    const quoting = quotingFor({ file: path.resolve("check"), settings, steps: [] });
    const reports = await quoting((quote) => raw.map((report) => quotedReport(report, quote)));
    print(matrixLines(reports, colorsFor(reporting.terminal), flags.verbose), reporting.terminal);
    await reporting.write(
      (name) => FORMATS[name]?.(reports) ?? `${inert(matrixLines(reports, PLAIN, flags.verbose).join("\n"))}\n`,
    );
    if (reports.some(({ checks }) => checks.some(({ result }) => result === "fail"))) return 1;
    return reports.some(({ error }) => error) ? 125 : 0;
  };
}

function choicesOf(args: string[], { kernel, kernelCmd, all, ...flags }: Flags, settings: Settings): KernelChoice[] {
  const names = new Set([...args, ...(kernel ? [kernel] : []), ...(all ? kernelNames() : [])]);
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
