import { displayPath } from "../base/files.js";
import { plural, truncate } from "../base/words.js";
import type { BugReport } from "../report/bug.js";
import { groupLines, type ReportStyle } from "../report/diff.js";
import { groupChanges, kernelLabel } from "../report/groups.js";
import { indent, visible } from "../report/text.js";
import type { CaseResult } from "../results/results.js";
import { judge } from "../results/verdict.js";
import type { Transcript } from "../transcript/types.js";
import { RUNS, type Shrinking, type Shrunk } from "./shrink.js";
import { lineCount, type Sketch, textOf } from "./sketch.js";
import type { Symptom } from "./symptoms.js";

export const sizeOf = (sketch: Sketch): string =>
  `${plural(sketch.steps.length, "step")} and ${plural(lineCount(sketch), "line")}`;

export const nameOfSymptom = ({ description }: Symptom): string =>
  visible(truncate(description.replaceAll("\n", ""), 200));

export const isShrunk = (shrinking: Shrinking): shrinking is Shrunk => "best" in shrinking;

/** The small case's diff between the two kernels; none if there is one kernel. */
function diffOf({ run: { testCase, transcripts } }: Shrunk): CaseResult[] {
  const [before, after] = transcripts as [Transcript, Transcript?];
  return after ? [judge(displayPath(testCase.file), before, after, testCase)] : [];
}

function caveatOf({ result, shown }: Shrunk): string[] {
  if (result === "out of time") return ["The time is up (--max-time), so it may shrink further."];
  return result === "unsteady" ? [`It does not show this every time: only in ${shown} of ${RUNS} more runs.`] : [];
}

export function shrinkingLines(shrinking: Shrinking, style: ReportStyle): string[] {
  if (shrinking.result === "nothing") {
    const { ignored } = shrinking;
    if (ignored > 0)
      return [`Nothing to shrink: --only matches none of the ${plural(ignored, "thing")} that the case shows.`];
    return [
      "Nothing to shrink: the case shows no death, timeout or finding on one kernel, or no difference between two.",
      "If it needs to write outside its project, or to a large file or an environment, try --in-place.",
    ];
  }
  if (shrinking.result === "unrepeatable") {
    return [
      `Not shrunk: the case does not show this every time, but in ${shrinking.shown} of ${RUNS} runs:`,
      `  ${nameOfSymptom(shrinking.symptom)}`,
    ];
  }
  const { start, best, run, symptom, kernelsStarted } = shrinking;
  const diff = groupLines(groupChanges(diffOf(shrinking)), style);
  return [
    `wrote ${visible(displayPath(run.testCase.file))}: ${sizeOf(best)}, from ${sizeOf(start)}; ${plural(kernelsStarted, "kernel")} started`,
    ...caveatOf(shrinking),
    "",
    ...indent(textOf(best).trimEnd().split("\n").map(visible)),
    ...(diff.length > 0 ? diff : ["", nameOfSymptom(symptom)]),
  ];
}

/** The parts of a bug report that a small case gives. */
export function bugOf(shrunk: Shrunk): Omit<BugReport, "command"> {
  const { run, symptom, best } = shrunk;
  const labels = run.transcripts.map(({ kernel }) => kernelLabel(kernel));
  const cases = [{ path: displayPath(run.testCase.file), text: textOf(best) }];
  const isOne = labels.length === 1;
  return {
    title: isOne ? symptom.description : "Two kernels differ",
    facts: labels.map((label, at) => [isOne ? "kernel" : (["before (-)", "after (+)"][at] as string), label]),
    cases,
    changes: diffOf(shrunk),
    messages: isOne && symptom.step !== undefined ? run.transcripts[0]?.steps[symptom.step] : undefined,
    notes: caveatOf(shrunk),
  };
}
