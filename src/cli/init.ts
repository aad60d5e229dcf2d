import { rmdirSync, rmSync } from "node:fs";
import { availableParallelism } from "node:os";
import path from "node:path";
import { type Command, Option } from "commander";
import { StartError, UsageError } from "../base/errors.js";
import { displayPath, hasEntry, namesIn, writeNew } from "../base/files.js";
import { quoteWords } from "../base/shell.js";
import { plural } from "../base/words.js";
import { CONFIG_NAME, defaultConfig } from "../case/config.js";
import {
  browserSpec,
  commandSpec,
  DEFAULT_BROWSER_KERNEL,
  findSpec,
  type KernelSpec,
  kernelNames,
} from "../jupyter/kernel/spec/spec.js";
import { getString } from "../jupyter/protocol/json.js";
import { indent, visible } from "../report/text.js";
import { createCase } from "../store/inputs.js";
import { inputNamed } from "../store/names.js";
import { samplesTemplate } from "../tools/init/samples-file.js";
import { ignoreOutputs, settingsFor } from "../tools/init/settings.js";
import { starterCase } from "../tools/init/starter.js";
import type { Outcome } from "../tools/init/suite.js";
import { WRITTEN_NAME } from "../tools/init/written.js";
import { languageOf, loadSamples, SAMPLES_NAME, samplesOf } from "../tools/samples/samples.js";
import { addLiteFlags, addSamplesFlag, count, secondsFlag } from "./flags.js";
import { examples } from "./help.js";
import { print, warn } from "./output.js";

interface Flags {
  kernel?: string;
  kernelCmd?: string;
  lite?: string;
  browser?: string;
  full?: boolean;
  samples?: string[];
  jobs?: number;
  timeout?: number;
}

/** A third of a step's timeout in `golden run`, so that a step which passes here also passes on a busy machine. */
const TRIAL_SECONDS = 10;

export function define(command: Command): () => Promise<number> {
  command
    .description(
      "Creates the folder golden/ with settings, cases in the kernel's language, and a .gitignore. It overwrites no file.",
    )
    .option("-k, --kernel <name|path>", "the kernel (default: python3 if it is installed, else echo)")
    .option("--kernel-cmd <command>", "start the kernel with this command, which must hold {connection_file}")
    .option("--full", "write a case for each topic of the protocol; in an existing suite, add the steps that are new");
  addSamplesFlag(addLiteFlags(command))
    .addOption(new Option("-j, --jobs <n>", "with --full, how many cases are tried at a time").argParser(count))
    .option(
      "--timeout <seconds>",
      `with --full, a step that takes longer counts as hanging (default: ${TRIAL_SECONDS})`,
      secondsFlag,
    )
    .addHelpText("after", examples("golden init --kernel echo", "golden init --full --kernel ir"));
  return async () => {
    const flags = command.opts<Flags>();
    const { kernel, kernelCmd, lite, full } = flags;
    if (!full && (flags.samples ?? flags.jobs ?? flags.timeout))
      throw new UsageError("--samples, --jobs and --timeout need --full");
    const folder = path.resolve("golden");
    const name = kernel ?? defaultConfig().settings.kernel ?? (kernelNames().includes("python3") ? "python3" : "echo");
    const onSite = lite && browserSpec({ site: path.resolve(lite), name: kernel ?? DEFAULT_BROWSER_KERNEL });
    const spec = onSite || (kernelCmd ? commandSpec(kernelCmd) : find(name, kernel === undefined));
    const settings = settingsFor(spec, name, folder);
    await (full ? initFull(folder, settings, flags) : initFirst(folder, settings, spec));
    return 0;
  };
}

function find(name: string, isFromSettings: boolean): KernelSpec {
  const { kernels, kernelBase = process.cwd() } = defaultConfig().settings;
  try {
    return findSpec(name, kernels, isFromSettings ? kernelBase : process.cwd());
  } catch (error) {
    throw error instanceof StartError ? new UsageError(error.message) : error;
  }
}

function initFirst(folder: string, settings: string, { language }: KernelSpec): void {
  const [config, input] = [path.join(folder, CONFIG_NAME), path.join(folder, inputNamed("hello"))];
  const lines = [outcome(config, writeNew(config, settings)), outcome(input, createCase(input, starterCase(language)))];
  print([...lines, ignoreLine(folder), "Next: golden run"].map(visible));
}

async function initFull(folder: string, settings: string, { kernel, kernelCmd, ...flags }: Flags): Promise<void> {
  const samples = loadSamples(flags.samples ?? []);
  const [config, hadFolder] = [path.join(folder, CONFIG_NAME), hasEntry(folder)];
  const isOurs = writeNew(config, settings);
  // A `golden.toml` that existed already may name another kernel than the flags do.
  const choice = { ...(isOurs ? {} : { kernel, kernelCmd, lite: flags.lite }), browser: flags.browser };
  const options = {
    choice,
    samples,
    jobs: flags.jobs ?? availableParallelism(),
    timeout: flags.timeout ?? TRIAL_SECONDS,
  };
  const { askKernelInfo, writeSuite } = await import("../tools/init/suite.js");
  const info = await askKernelInfo(folder, options).catch((error: unknown) => {
    // Remove the new `golden.toml`, or a second `init` with the right command would keep the wrong command.
    if (isOurs) rmSync(config);
    if (!hadFolder && namesIn(folder).length === 0) rmdirSync(folder);
    throw error;
  });
  print([outcome(config, isOurs), ignoreLine(folder)].map(visible));
  warn([visible(`trying each step on the kernel, whose language is "${languageOf(info)}"`)]);
  const list = path.join(folder, WRITTEN_NAME);
  const hadList = hasEntry(list);
  let hadCases = false;
  await writeSuite(folder, info, options, (done) => {
    hadCases ||= "written" in done && done.written.before !== undefined;
    print(linesOf(done));
  });
  if (!hadList && hasEntry(list)) print([visible(`${outcome(list, true)}, which lists the steps that were written`)]);

  if (Object.keys(samplesOf(samples, info).samples).length === 0) {
    const [samplesFile, template] = [path.join(folder, SAMPLES_NAME), samplesTemplate(languageOf(info))];
    const advice =
      "golden has no code samples in this language. Fill in that file, and run this command again to get the other steps.";
    print([visible(outcome(samplesFile, writeNew(samplesFile, template))), advice]);
  }
  const given = { kernel: choice.kernel, "kernel-cmd": choice.kernelCmd, lite: choice.lite, browser: choice.browser };
  const words = Object.entries(given).flatMap(([name, value]) => (value === undefined ? [] : [`--${name}`, value]));
  // In a suite that was there, `--update` would approve any change of the kernel together with the new steps.
  const run = quoteWords(["golden", "run", ...(hadCases ? [] : ["--update"]), ...words]);
  print([visible(hadCases ? `Next: ${run}, and golden approve for the steps that are new` : `Next: ${run}`)]);
}

function linesOf(done: Outcome): string[] {
  const name = displayPath(done.file);
  if ("refusal" in done) return [visible(`${hasEntry(done.file) ? "kept" : "did not write"} ${name}: ${done.refusal}`)];
  const { before, added, working, unmet } = done.written;
  const skipped = added.flatMap(({ title = "", options }) => {
    const reason = getString(options, "skip");
    return reason ? `skipped "${title}": ${reason}` : [];
  });
  const notes = [
    ...skipped,
    ...working.map((title) => `"${title}" now works; take out its skip`),
    ...unmet.map(({ step, fault }) => `"${step.title}" fails as it stands: ${fault}`),
  ];
  let headline = `kept ${name}, which is up to date`;
  if (!before) headline = `created ${name}, with ${plural(added.length, "step")}`;
  else if (added.length > 0) headline = `added ${plural(added.length, "step")} to ${name}`;
  return [headline, ...indent(notes)].map(visible);
}

const outcome = (file: string, isCreated: boolean): string =>
  isCreated ? `created ${displayPath(file)}` : `kept ${displayPath(file)}, which was there already`;

function ignoreLine(folder: string): string {
  const file = path.join(folder, ".gitignore");
  const done = ignoreOutputs(file);
  return done === "added" ? `added *.output to ${displayPath(file)}` : outcome(file, done === "created");
}
