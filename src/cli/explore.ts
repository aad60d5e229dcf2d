import { randomInt } from "node:crypto";
import { mkdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import path from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { onStop } from "../base/cleanup.js";
import { causeOf, UsageError } from "../base/errors.js";
import { writeNew } from "../base/files.js";
import { plural } from "../base/words.js";
import { jsonText } from "../report/json.js";
import { colorsFor, inert, PLAIN, visible } from "../report/text.js";
import { type ExploreOptions, Explorer } from "../tools/explore/explorer.js";
import { explorationJson, explorationLines, markdownOfBug, titleOf } from "../tools/explore/report.js";
import { prepareTarget } from "../tools/explore/target.js";
import { HOW_TO_ADD_SAMPLES, loadSamples } from "../tools/samples/samples.js";
import { addLocalKernelFlags, addSamplesFlag, count, secondsFlag } from "./flags.js";
import { examples } from "./help.js";
import { print, warn } from "./output.js";
import { addReporterFlag, type Destination, Reporting } from "./reporting.js";

interface Flags {
  out: string;
  kernel?: string;
  kernelCmd?: string;
  lite?: string;
  browser?: string;
  seed?: number;
  maxTime: number;
  samples?: string[];
  jobs: number;
  timeout?: number;
  reporter?: Destination[];
}

const PROGRESS_SECONDS = 5;

function seedFlag(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError("It must be a whole number, 0 or above.");
  return Number(text);
}

export function define(command: Command): () => Promise<number> {
  command
    .description("Runs generated cases on a kernel, and writes the smallest case and a bug report for each symptom.")
    .requiredOption("--out <dir>", "where to write the cases; a symptom that has a case there is not reported again")
    .option("--seed <n>", "the same seed generates the same cases (default: a random seed)", seedFlag)
    .option("--max-time <seconds>", "how long to explore, shrinking included", secondsFlag, 60);
  const jobsOption = new Option("-j, --jobs <n>", "how many kernels run at a time").argParser(count);
  addSamplesFlag(addLocalKernelFlags(command))
    // A trial spends much of its time waiting, so there is one more job than there are cores.
    .addOption(jobsOption.default(Math.min(availableParallelism() + 1, 8), "one more than the cores, up to 8"))
    .option(
      "--timeout <seconds>",
      "a step that takes longer counts as hanging (default: 3, or more for a slow kernel)",
      secondsFlag,
    );
  addReporterFlag(command, ["markdown", "json"]).addHelpText(
    "after",
    examples("golden explore --out faults", "golden explore --kernel bash --out faults --seed 1 --max-time 300"),
  );
  return async () => {
    const { kernel, kernelCmd, seed = randomInt(1e6), maxTime, jobs, timeout, ...flags } = command.opts<Flags>();
    const reporting = new Reporting(flags.reporter);
    const samples = loadSamples(flags.samples ?? []);
    const out = makeFolder(flags.out);
    reporting.discardOld();
    const onWarnings = (lines: string[]): void => warn(lines.map(visible));
    const choice = { kernel, kernelCmd, lite: flags.lite, browser: flags.browser };
    const target = await prepareTarget({ out, choice, samples, timeout, onWarnings });
    warn([`exploring for ${maxTime} s with --seed ${seed}; a step hangs after ${target.timeout} s`]);
    if (Object.keys(target.abilities.samples).length === 0)
      warn([`golden has no code samples in the kernel's language, so it runs little code. ${HOW_TO_ADD_SAMPLES}`]);
    const explorer: Explorer = new Explorer(target, {
      out,
      seed,
      jobs,
      deadline: maxTime * 1000,
      onProgress: progressOf(() => explorer),
    });

    const report = async (): Promise<void> => {
      const reports = explorer.bugs.map((bug) => ({ bug, text: markdownOfBug(bug, target) }));
      for (const { bug, text } of reports) writeNew(bug.file.file.replace(/\.\w+$/, ".md"), text);
      print(explorationLines(explorer, seed, colorsFor(reporting.terminal)), reporting.terminal);
      const plain = `${inert(explorationLines(explorer, seed, PLAIN).join("\n"))}\n`;
      await reporting.write((name) => {
        if (name === "json") return jsonText(explorationJson(explorer, target, seed));
        return name === "markdown" && reports.length > 0 ? reports.map(({ text }) => text).join("\n") : plain;
      });
    };
    const withdraw = onStop(report);
    await explorer.run();
    withdraw();
    await report();
    return explorer.bugs.length > 0 ? 1 : 0;
  };
}

function makeFolder(name: string): string {
  try {
    mkdirSync(name, { recursive: true });
    return path.resolve(name);
  } catch (error) {
    throw new UsageError(`cannot make the folder ${name}: ${causeOf(error)}`);
  }
}

function progressOf(explorerOf: () => Explorer): ExploreOptions["onProgress"] {
  let last = 0;
  return (event, bug) => {
    const seconds = Math.round(performance.now() / 1000);
    const { counts, bugs } = explorerOf();
    if (bug) warn([`${seconds} s: ${event === "dropped" ? "not repeated" : event}: ${visible(titleOf(bug))}`]);
    else if (seconds - last >= PROGRESS_SECONDS) {
      warn([`${seconds} s: ${plural(counts.requests, "request")}, ${plural(bugs.length, "symptom")}`]);
      last = seconds;
    }
  };
}
