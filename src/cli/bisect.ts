import { type Command, Option } from "commander";
import { UsageError } from "../base/errors.js";
import { displayPath } from "../base/files.js";
import { matcher } from "../base/matcher.js";
import { quoteWords } from "../base/shell.js";
import { plural } from "../base/words.js";
import { type Case, caseReader } from "../case/case.js";
import type { Against } from "../case/settings.js";
import { scratchFolder } from "../jupyter/kernel/scratch.js";
import { commandSpec } from "../jupyter/kernel/spec/spec.js";
import { jsonText } from "../report/json.js";
import { colorsFor, inert, PLAIN, visible } from "../report/text.js";
import { loadCase, skipReason } from "../run/load.js";
import { findCases } from "../store/find.js";
import { bisect, type Culprit, type Tried } from "../tools/bisect/bisect.js";
import { follow } from "../tools/bisect/build.js";
import { bisectEnvironment } from "../tools/bisect/environment.js";
import { environmentJson, environmentLines, isExplained, outcomesOf } from "../tools/bisect/environment-report.js";
import { gitHistory } from "../tools/bisect/git.js";
import type { History, Recipe } from "../tools/bisect/history.js";
import { outcomeLines, outcomeMarkdown } from "../tools/bisect/outcome.js";
import { packageHistory } from "../tools/bisect/packages.js";
import { releaseHistory } from "../tools/bisect/releases.js";
import { bisectionJson, isExact, nameOf } from "../tools/bisect/report.js";
import { shrinkCulprit } from "../tools/bisect/shrink.js";
import { isShrunk } from "../tools/shrink/report.js";
import { checkOut } from "../tools/shrink/shrink.js";
import { addPaths, addWorkFlags, againstOption, browserOption, collect } from "./flags.js";
import { examples, groupFlags } from "./help.js";
import { print, warn } from "./output.js";
import { addReporterFlag, type Destination, Reporting } from "./reporting.js";
import { addShrinkingFlags, shrinkProgress } from "./shrinking.js";

interface Flags
  extends Partial<Record<(typeof SOURCES)[number] | "good" | "bad" | "build" | "kernelCmd" | "only", string>> {
  lite?: string;
  kernel?: string;
  browser?: string;
  with?: string[];
  environment?: boolean;
  all?: boolean;
  json?: boolean;
  shrink?: string;
  maxTime?: number;
  inPlace?: boolean;
  reporter?: Destination[];
  jobs: number;
  timeout?: number;
  against?: Against;
}

const SOURCES = ["repo", "pip", "npm", "versions"] as const;

export function define(command: Command): () => Promise<number> {
  addPaths(command)
    .description("Finds the commit or release that changed the output of the cases.")
    .option("--repo <dir>", "search the commits of this git repository")
    .option("--pip <package>", "search the releases of this PyPI package")
    .option("--npm <package>", "search the releases of this npm package")
    .option("--versions <a,b,c>", "search these versions, the oldest first")
    .addOption(
      new Option("--environment", "search the Python packages that were upgraded since a case was approved").conflicts([
        ...SOURCES,
        "good",
        "bad",
        "with",
        "build",
        "kernelCmd",
        "lite",
        "shrink",
      ]),
    )
    .option("--good <rev|version>", "a commit or release from before the change")
    .option("--bad <rev|version>", "a commit or release that has the change")
    .addOption(
      new Option("--with <spec>", "install this package with each release, as in ipython==9.5.0; may be repeated")
        .argParser(collect)
        .conflicts(["repo", "versions"]),
    )
    .option("--build <command>", "a shell command that builds a candidate in its folder, {dir}")
    .option("--kernel-cmd <command>", "the command that starts the kernel; may use {dir} and {version}")
    .addOption(
      new Option("--lite <dir>", "the JupyterLite site that the build writes; may use {dir} and {version}").conflicts(
        "kernelCmd",
      ),
    )
    .option("-k, --kernel <name>", "the name of the kernel on the site that --lite names")
    .addOption(browserOption())
    .option("--only <pattern>", "follow only the changes whose case, step, message, field or text matches")
    .addOption(againstOption())
    .option("--all", "find the cause of every change, and not only of the first")
    .option("--shrink <file>", "write the smallest case that shows the first change to this file")
    .option("--json", "print the result as JSON");
  addReporterFlag(addWorkFlags(addShrinkingFlags(command)), ["markdown"]).addHelpText(
    "after",
    examples(
      "golden bisect --pip ipykernel --good 6.29.5 --bad 7.0.1 --shrink small.input --reporter markdown=bug.md",
      "golden bisect analysis.ipynb --environment",
      "golden bisect --npm deno --good 2.7.14 --bad 2.8.3 --only execute_result",
      "golden bisect --repo . --good v1.2 --bad HEAD --build make --kernel-cmd '{dir}/kernel {connection_file}'",
    ),
  );
  groupFlags(command, {
    "What to search": ["--repo", "--pip", "--npm", "--versions", "--environment", "--good", "--bad"],
    "Starting a candidate": ["--build", "--kernel-cmd", "--with", "--lite", "--kernel", "--browser"],
    "Which changes to follow": ["--only", "--against", "--all"],
    "Shrinking the case afterwards": ["--shrink", "--max-time", "--in-place"],
    "Running and reporting": ["--jobs", "--timeout", "--json", "--reporter"],
  });
  return async () => {
    const flags = command.opts<Flags>();
    const reporting = new Reporting([...(flags.json ? [{ name: "json" }] : []), ...(flags.reporter ?? [])]);
    if (flags.shrink !== undefined) checkOut("--shrink", flags.shrink);
    else if (flags.maxTime !== undefined) throw new UsageError("--max-time limits shrinking, so it needs --shrink");
    else if (flags.inPlace) throw new UsageError("--in-place is for shrinking, so it needs --shrink");
    const matches = flags.only === undefined ? undefined : matcher("--only", flags.only);
    const read = caseReader({ timeout: flags.timeout, against: flags.against });
    const cases = findCases(command.args, {}, { against: flags.against })
      .cases.map((input) => loadCase(read, input))
      .filter((each) => !skipReason(each));
    if (cases.length === 0) throw new UsageError("every case is skipped, so there is nothing to compare");
    if (flags.environment) return inEnvironment(cases, { ...flags, matches }, reporting);
    const history = await historyOf(flags);
    reporting.discardOld();
    const bisection = await bisect(history, cases, {
      ...flags,
      only: matches,
      onTry: (candidate, left) => onTry(history, candidate, left),
      onVerdict,
    });
    const [first] = bisection.result === "found" ? bisection.culprits : [];
    const { shrink: out } = flags;
    // --only has already chosen the culprit's changes, so shrinking must not apply it again.
    const unnarrowed = { ...flags, only: undefined };
    const shrinking =
      out !== undefined && first
        ? await shrinkCulprit(first, history, cases, { ...unnarrowed, ...shrinkProgress(out), out })
        : undefined;
    const shrunk = shrinking && isShrunk(shrinking) ? shrinking : undefined;
    const reproduce = (culprit: Culprit): string =>
      shrunk && culprit === first
        ? commandFor(culprit, { ...unnarrowed, against: undefined }, [out as string])
        : commandFor(culprit, flags);
    const outcome = { bisection, history, cases, shrinking, reproduce, packageName: flags.pip ?? flags.npm };
    if (!flags.json) print(outcomeLines(outcome, colorsFor(reporting.terminal)), reporting.terminal);
    await reporting.write((name) => {
      if (name === "json") return jsonText({ ...bisectionJson(bisection, history, reproduce), shrunk: shrunk && out });
      return name === "markdown" ? outcomeMarkdown(outcome) : `${inert(outcomeLines(outcome).join("\n"))}\n`;
    });
    return isExact(bisection) && (!shrinking || (shrunk && shrunk.result !== "lost")) ? 0 : 1;
  };
}

function onTry(history: History, candidate: string, left?: number): void {
  const steps = left ? ` (${left} in question, about ${plural(Math.ceil(Math.log2(left + 1)), "step")} left)` : "";
  warn([`testing ${nameOf(history, candidate)}${steps}`]);
}

const onVerdict = ({ verdict, reason, log }: Tried): void =>
  warn([visible(`  ${[verdict, reason, log && `see ${log}`].filter(Boolean).join(": ")}`)]);

async function inEnvironment(
  [testCase, ...more]: Case[],
  flags: Flags & { matches?: (text: string) => boolean },
  reporting: Reporting,
): Promise<number> {
  if (!testCase || more.length > 0)
    throw new UsageError(`--environment takes a single case, and these paths name ${more.length + 1}`);
  if (testCase.settings.against !== "expected")
    throw new UsageError("--environment needs an .expected, which is where the earlier environment is known from");
  const { jobs, all = false, matches: only } = flags;
  reporting.discardOld();
  const outcome = await bisectEnvironment(testCase, {
    jobs,
    all,
    only,
    onTry,
    onVerdict,
    onProgress: (line) => warn([visible(line)]),
  });
  const given = [...(all ? ["--all"] : []), ...(flags.only === undefined ? [] : ["--only", flags.only])];
  const command = quoteWords(["golden", "bisect", displayPath(testCase.file), "--environment", ...given]);
  if (!flags.json) print(environmentLines(outcome, command, all, colorsFor(reporting.terminal)), reporting.terminal);
  await reporting.write((name) => {
    if (name === "json") return jsonText(environmentJson(outcome, command));
    const reports = name === "markdown" ? outcomesOf(outcome, command).map(outcomeMarkdown) : [];
    return reports.join("\n") || `${inert(environmentLines(outcome, command, all, PLAIN).join("\n"))}\n`;
  });
  return isExplained(outcome) ? 0 : 1;
}

async function historyOf(flags: Flags): Promise<History> {
  const [source, ...others] = SOURCES.filter((name) => flags[name] !== undefined);
  if (!source || others.length > 0)
    throw new UsageError("bisect needs exactly one of --repo, --pip, --npm, --versions and --environment");
  const value = flags[source] as string;
  const { good, bad, build, kernelCmd, lite, browser } = flags;
  if (lite === undefined && (flags.kernel ?? browser) !== undefined)
    throw new UsageError("--kernel and --browser are for a JupyterLite site, so they need --lite");
  const kernel = lite === undefined ? kernelCmd : { site: lite, name: flags.kernel, browser };
  if (kernelCmd !== undefined) commandSpec(kernelCmd);
  const recipe = (): Recipe => {
    if (!kernel) throw new UsageError(`--${source} needs --kernel-cmd or --lite, to say how the kernel starts`);
    return { build, kernel };
  };
  if (source === "versions") {
    const versions = [...new Set(value.split(",").map((version) => version.trim()))].filter(Boolean);
    if (versions.length < 2) throw new UsageError("--versions needs at least two versions, with commas between them");
    const own = recipe();
    return releaseHistory(versions, flags, (version, log) =>
      follow(own, { dir: scratchFolder(), version }, process.cwd(), log),
    );
  }
  if (good === undefined || bad === undefined) throw new UsageError(`--${source} needs --good and --bad`);
  return source === "repo"
    ? gitHistory(value, { good, bad }, recipe())
    : packageHistory(source, value, { ...flags, good, bad, kernel });
}

function commandFor({ good, bad, cases }: Culprit, flags: Flags, paths = cases.map(({ path }) => path)): string {
  const { repo, pip, npm, versions, build, kernelCmd, lite, kernel, browser, only, timeout, against } = flags;
  const ofKernel = { "kernel-cmd": kernelCmd, lite, kernel, browser };
  const given = { repo, pip, npm, versions, good, bad, build, ...ofKernel, only, timeout, against };
  const words = Object.entries(given).flatMap(([name, value]) =>
    value === undefined ? [] : [`--${name}`, String(value)],
  );
  const held = (flags.with ?? []).flatMap((spec) => ["--with", spec]);
  return quoteWords(["golden", "bisect", ...paths, ...words, ...held]);
}
