import type { Command } from "commander";
import { UsageError } from "../base/errors.js";
import { displayPath } from "../base/files.js";
import { mapLimit } from "../base/pool.js";
import { type Case, caseReader } from "../case/case.js";
import { recordingReference } from "../judge/reference.js";
import { type CaseResult, emptyResult, exitCodeOf, resultsOf } from "../judge/results/results.js";
import { errorResult, holdAgainst, judge } from "../judge/results/verdict.js";
import { unlessSkipped } from "../judge/skip.js";
import { kernelLabel } from "../report/groups.js";
import { terminalReport } from "../report/terminal.js";
import { colorsFor, visible } from "../report/text.js";
import type { KernelChoice } from "../run/kernels.js";
import { loadCase, skipReason } from "../run/load.js";
import { transcribeFresh } from "../run/transcribe.js";
import { findCases } from "../store/find.js";
import { addPaths, addWorkFlags } from "./flags.js";
import { examples } from "./help.js";
import { print } from "./output.js";
import { addSideFlags } from "./sides.js";

export function define(command: Command): () => Promise<number> {
  addPaths(command).description("Runs the same cases on two kernels, and shows how they differ. It writes no file.");
  const sidesOf = addSideFlags(command);
  command
    .option("--existing <file>", "use the running kernel of this connection file")
    .option("--full", "show every change and every changed line");
  addWorkFlags(command).addHelpText(
    "after",
    examples(
      "golden compare --kernel python3 --kernel xpython",
      "golden compare --kernel python3 --lite _site --kernel python",
    ),
  );
  return async () => {
    const { jobs, timeout, full } = command.opts<{ jobs: number; timeout?: number; full?: boolean }>();
    const sides = sidesOf();
    if (sides.length !== 2) throw new UsageError("compare needs two kernels: --kernel A --kernel B");
    const read = caseReader({ timeout });
    const cases = await mapLimit(
      findCases(command.args).cases,
      sides.some(({ existing }) => existing) ? 1 : jobs,
      async (input) => {
        try {
          return unlessSkipped(await onBoth(loadCase(read, input), sides as [KernelChoice, KernelChoice]));
        } catch (error) {
          return errorResult(displayPath(input), error);
        }
      },
    );
    const colors = colorsFor(process.stdout);
    const [same, differing] = ["passed", "failed"].map(
      (status) => cases.filter((each) => each.status === status).length,
    );
    const ran = cases.find(({ kernel }) => kernel);
    const legend = ran && [
      colors.red(`- ${visible(kernelLabel(ran.approved_kernel))}`),
      colors.green(`+ ${visible(kernelLabel(ran.kernel))}`),
    ];
    const report = terminalReport(resultsOf(cases.map((each) => ({ ...each, approved_kernel: undefined }))), {
      colors,
      full,
      more: "--full",
    });
    print([...(legend ?? []), ...report, "", `cases: ${same} the same, ${differing} different`]);
    return exitCodeOf(resultsOf(cases));
  };
}

async function onBoth(testCase: Case, [a, b]: [KernelChoice, KernelChoice]): Promise<CaseResult> {
  const path = displayPath(testCase.file);
  const reason = skipReason(testCase);
  if (reason) return emptyResult(path, "skipped", { reason });
  const { transcript: first } = await transcribeFresh(testCase, a);
  const second = await transcribeFresh(testCase, b);
  const faults = [first, second.transcript].flatMap((side) =>
    judge(path, undefined, side, testCase).faults.map((fault) => ({
      ...fault,
      message: `on ${kernelLabel(side.kernel)}: ${fault.message}`,
    })),
  );
  const result = await holdAgainst(recordingReference(first), second, path);
  return { ...result, faults, status: faults.length > 0 ? "failed" : result.status, approved_kernel: first.kernel };
}
