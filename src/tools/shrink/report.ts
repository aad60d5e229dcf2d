import { displayPath } from "../../base/files.js";
import { zip } from "../../base/lists.js";
import { plural, truncate } from "../../base/words.js";
import { locationOf } from "../../case/case.js";
import { type CaseResult, emptyResult } from "../../judge/results/results.js";
import { judge } from "../../judge/results/verdict.js";
import type { KernelSpec } from "../../jupyter/kernel/spec/spec.js";
import { groupLines, type ReportStyle } from "../../report/diff.js";
import { groupChanges, kernelLabel } from "../../report/groups.js";
import { capped, indent, visible } from "../../report/text.js";
import type { BugReport } from "../bug-report/markdown.js";
import { scriptOf } from "../bug-report/script.js";
import { isAlways, type Rate, type Sighting, triesFor } from "./minimize.js";
import type { Shrinking, Shrunk } from "./shrink.js";
import type { Symptom } from "./symptoms.js";
import { lineCount, type TrialCase, textOf } from "./trial-case.js";

export const sizeOf = (trialCase: TrialCase): string =>
  `${plural(trialCase.steps.length, "step")} and ${plural(lineCount(trialCase), "line")}`;

export const nameOfSymptom = ({ description }: Symptom): string =>
  visible(truncate(description.replaceAll("\n", ""), 200));

export const isShrunk = (shrinking: Shrinking): shrinking is Shrunk => "best" in shrinking;

/** The small case's diff between the two kernels, or from the stored outputs. */
function diffOf({ trial, symptom }: Sighting): CaseResult[] {
  const { testCase, sides } = trial;
  const [path, [before, after]] = [displayPath(testCase.file), sides];
  if (after) return [judge(path, before.transcript, after.transcript, testCase)];
  const { change } = symptom.difference ?? {};
  return change
    ? [emptyResult(path, "failed", { changes: [{ ...change, ...locationOf(testCase, change.step) }] })]
    : [];
}

export const rateText = ({ shown, runs }: Rate): string => `${shown} of ${plural(runs, "run")}`;

function caveatsOf({ result, rate }: Shrunk): string[] {
  const time = result === "out of time" ? ["The time is up (--max-time), so it may shrink further."] : [];
  return isAlways(rate) ? time : [...time, `It does not show every time, but in ${rateText(rate)}.`];
}

function nothingLines(ignored: Symptom[], isNarrowed: boolean): string[] {
  const listed = indent(capped(ignored.map(nameOfSymptom), 10));
  if (ignored.length > 0 && isNarrowed)
    return [
      `Nothing to shrink: --only matches none of the ${plural(ignored.length, "symptom")} that the case shows:`,
      ...listed,
    ];
  return [
    "Nothing to shrink: the case shows no death, timeout or finding on one kernel, or no difference between two.",
    ...(ignored.length > 0 ? ["To keep an error, choose it with --only:", ...listed] : []),
    "If it needs to write outside its project, or to a large file or an environment, try --in-place.",
  ];
}

export function shrinkingLines(shrinking: Shrinking, style: ReportStyle): string[] {
  if (shrinking.result === "nothing") return nothingLines(shrinking.ignored, shrinking.isNarrowed);
  if (shrinking.result === "unrepeatable") {
    return [
      `Not shrunk: the kernels never differed twice in the same way, in ${plural(shrinking.rate.runs, "run")}:`,
      `  ${nameOfSymptom(shrinking.symptom)}`,
    ];
  }
  const { start, best, trial, symptom, kernelsStarted } = shrinking;
  const diff = groupLines(groupChanges(diffOf(shrinking)), style);
  return [
    `wrote ${visible(displayPath(trial.testCase.file))}: ${sizeOf(best)}, from ${sizeOf(start)}; ${plural(kernelsStarted, "kernel")} started`,
    ...caveatsOf(shrinking),
    "",
    ...indent(textOf(best).trimEnd().split("\n").map(visible)),
    ...(diff.length > 0 ? diff : ["", nameOfSymptom(symptom)]),
  ];
}

/** The parts of a bug report that one sighting gives. */
export function reportOfSighting({ trial, symptom }: Sighting, script: string | undefined): Omit<BugReport, "command"> {
  const { title, section } = symptom.summary;
  const labels = trial.sides.map(({ transcript }) => kernelLabel(transcript.kernel));
  const names = labels.length === 1 ? ["kernel"] : ["before (-)", "after (+)"];
  const { transcript, recording } = trial.sides[1] ?? trial.sides[0];
  const step = symptom.step ?? -1;
  return {
    title,
    section,
    facts: zip(names, labels),
    cases: [{ path: displayPath(trial.testCase.file), text: textOf(trial.trialCase) }],
    changes: diffOf({ trial, symptom }),
    step: transcript.steps[step],
    log: recording.exchanges[step]?.log || recording.log,
    script,
  };
}

export function reportOfShrunk(shrunk: Shrunk, kernel?: string | KernelSpec): Omit<BugReport, "command"> {
  const { spec, kernel: name = shrunk.trial.testCase.settings.kernel ?? "" } = shrunk.kernels.at(-1)?.choice ?? {};
  const { step, summary } = shrunk.symptom;
  const tries = triesFor(shrunk.rate, 0.001);
  const script = scriptOf(shrunk.trial.testCase, { kernel: kernel ?? spec ?? name, step, test: summary.test, tries });
  return { ...reportOfSighting(shrunk, script), notes: caveatsOf(shrunk) };
}
