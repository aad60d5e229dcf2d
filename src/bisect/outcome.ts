import { dirname } from "node:path";
import { displayPath } from "../base/files.js";
import { type BugReport, bugMarkdown } from "../report/bug.js";
import { kernelLabel } from "../report/groups.js";
import { fenced } from "../report/markdown.js";
import { PLAIN } from "../report/text.js";
import { bugOf, isShrunk, shrinkingLines } from "../shrink/report.js";
import type { Shrinking } from "../shrink/shrink.js";
import { sketchOf, textOf } from "../shrink/sketch.js";
import type { Case } from "../suite/case.js";
import type { Bisection, Culprit } from "./bisect.js";
import type { History } from "./history.js";
import { bisectionLines, nameOf, type Reproduce } from "./report.js";

/** A bisection, with the shrinking of its first culprit if that was asked for. */
export interface Outcome {
  bisection: Bisection;
  history: History;
  cases: Case[];
  shrinking?: Shrinking;
  reproduce: Reproduce;
  packageName?: string;
}

export function outcomeLines({ bisection, history, reproduce, shrinking }: Outcome, colors = PLAIN): string[] {
  return [
    ...bisectionLines(bisection, history, reproduce, { colors, more: "--json" }),
    ...(shrinking ? ["", ...shrinkingLines(shrinking, { colors })] : []),
  ];
}

/** A report for the kernel's tracker on each culprit. */
export function outcomeMarkdown(outcome: Outcome): string {
  const { bisection, shrinking, reproduce } = outcome;
  if (bisection.result !== "found" || bisection.culprits.length === 0) return fenced(outcomeLines(outcome)).join("\n");
  const reports = bisection.culprits.map((culprit, at) => {
    const whole = bugOfCulprit(culprit, outcome);
    const small = at === 0 && shrinking && isShrunk(shrinking) ? bugOf(shrinking) : whole;
    return bugMarkdown({ ...small, title: whole.title, facts: whole.facts, command: reproduce(culprit) });
  });
  return reports.join("\n");
}

function bugOfCulprit({ good, bad, untested, cases }: Culprit, outcome: Outcome): Omit<BugReport, "command"> {
  const { history, packageName = "" } = outcome;
  const [before, after] = [cases[0]?.approved_kernel ?? cases[0]?.kernel, cases[0]?.kernel].map(kernelLabel);
  const range = [...untested, bad].map((each) => nameOf(history, each)).join(", ");
  return {
    title: `${packageName} ${history.label(bad)} behaves otherwise than ${history.label(good)}`.trim(),
    facts: [
      ["last good (-)", `${nameOf(history, good)}: ${before}`],
      [untested.length > 0 ? "first bad is one of (+)" : "first bad (+)", `${range}: ${after}`],
    ],
    cases: cases.map(({ path }) => ({ path, text: sourceText(path, outcome.cases) })),
    changes: cases,
  };
}

/** A case as an `.input` that stands by itself, even if it is a notebook. */
function sourceText(path: string, cases: Case[]): string {
  const testCase = cases.find(({ file }) => displayPath(file) === path) as Case;
  return textOf(sketchOf(testCase, dirname(testCase.file)));
}
