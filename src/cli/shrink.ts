import type { Command } from "commander";
import { UsageError } from "../base/errors.js";
import { matcher } from "../base/matcher.js";
import { quoteWords } from "../base/shell.js";
import { caseReader } from "../case/case.js";
import type { Against } from "../case/settings.js";
import { colorsFor, inert, PLAIN, visible } from "../report/text.js";
import { isChosen, type KernelChoice, specFor } from "../run/kernels.js";
import { loadCase } from "../run/load.js";
import { findCases } from "../store/find.js";
import { bugMarkdown } from "../tools/bug-report/markdown.js";
import { isShrunk, reportOfShrunk, shrinkingLines } from "../tools/shrink/report.js";
import { checkOut, shrink } from "../tools/shrink/shrink.js";
import { addWorkFlags, againstOption } from "./flags.js";
import { examples, groupFlags, KERNEL_FLAGS } from "./help.js";
import { print } from "./output.js";
import { addReporterFlag, type Destination, Reporting } from "./reporting.js";
import { addShrinkingFlags, shrinkProgress } from "./shrinking.js";
import { addSideFlags } from "./sides.js";

interface Flags {
  out: string;
  only?: string;
  browser?: string;
  maxTime?: number;
  inPlace?: boolean;
  jobs: number;
  timeout?: number;
  against?: Against;
  reporter?: Destination[];
}

export function define(command: Command): () => Promise<number> {
  command
    .description(
      "Writes the smallest case that still shows a symptom. On one kernel, that is a crash, a timeout or a breach of the protocol. On two kernels, it is their difference.",
    )
    .argument("<case>", "an .input or a notebook; it is not changed")
    .requiredOption("--out <file>", "where to write the small case")
    .option("--only <pattern>", "keep the symptom or the error whose description matches")
    .addOption(againstOption());
  const sidesOf = addSideFlags(command);
  addReporterFlag(addWorkFlags(addShrinkingFlags(command)), ["markdown"]).addHelpText(
    "after",
    examples(
      "golden shrink crash.ipynb --out small.input --reporter markdown=bug.md",
      "golden shrink tour.input --kernel python3 --kernel xpython --only stderr --out small.input",
    ),
  );
  groupFlags(command, {
    "What to keep": ["--out", "--only", "--against"],
    "Choosing kernels": KERNEL_FLAGS,
    "Running and reporting": ["--max-time", "--in-place", "--jobs", "--timeout", "--reporter"],
  });
  return async () => {
    const flags = command.opts<Flags>();
    const reporting = new Reporting(flags.reporter);
    const [input, ...more] = findCases(command.args).cases;
    if (!input || more.length > 0)
      throw new UsageError(`shrink takes a single case, and these paths name ${more.length + 1}`);
    const given = sidesOf();
    if (given.length > 2) throw new UsageError("shrink takes one kernel or two");
    checkOut("--out", flags.out);
    const testCase = loadCase(caseReader({ timeout: flags.timeout, against: flags.against }), input);
    if (testCase.steps.length === 0) throw new UsageError("the case is empty: it has no code to shrink");
    // The small case may be written under another `golden.toml`, so the kernel is chosen here, by the original case.
    const sides = (given.length > 0 ? given : [{}]).map((choice) => ({
      choice: choice.server ? choice : { spec: specFor(testCase, { browser: flags.browser, ...choice }) },
    }));
    const matches = flags.only === undefined ? undefined : matcher("--only", flags.only);
    reporting.discardOld();
    const shrinking = await shrink(testCase, sides, {
      ...flags,
      ...shrinkProgress(flags.out),
      only: matches && (({ description }) => matches(description)),
    });
    const again = commandFor(flags, given);
    const lines = (colors = PLAIN): string[] => [
      ...shrinkingLines(shrinking, { colors }),
      ...(isShrunk(shrinking) ? ["", `To reproduce: ${visible(again)}`] : []),
    ];
    print(lines(colorsFor(reporting.terminal)), reporting.terminal);
    if (!isShrunk(shrinking)) return 1;
    await reporting.write((name) =>
      name === "markdown"
        ? bugMarkdown({ ...reportOfShrunk(shrinking), command: again })
        : `${inert(lines().join("\n"))}\n`,
    );
    return shrinking.result === "lost" ? 1 : 0;
  };
}

function commandFor({ out, timeout, browser }: Flags, sides: KernelChoice[]): string {
  const words = sides.filter(isChosen).flatMap(({ server, lite, kernel, kernelCmd }) => [
    // The URL's query may hold a token.
    ...(server ? ["--server", server.replace(/\?.*/s, "")] : []),
    ...(lite ? ["--lite", lite] : []),
    ...(kernel ? ["--kernel", kernel] : []),
    ...(kernelCmd ? ["--kernel-cmd", kernelCmd] : []),
  ]);
  const program = browser === undefined ? [] : ["--browser", browser];
  const limit = timeout === undefined ? [] : ["--timeout", String(timeout)];
  return quoteWords(["golden", sides.length === 2 ? "compare" : "run", out, ...words, ...program, ...limit]);
}
