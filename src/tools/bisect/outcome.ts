import { dirname } from "node:path";
import { displayPath } from "../../base/files.js";
import type { Case } from "../../case/case.js";
import { kernelLabel } from "../../report/groups.js";
import { fenced } from "../../report/markdown.js";
import { PLAIN } from "../../report/text.js";
import { type BugReport, bugMarkdown } from "../bug-report/markdown.js";
import { scriptOf } from "../bug-report/script.js";
import { summarizeChange } from "../bug-report/summary.js";
import { isShrunk, reportOfShrunk, shrinkingLines } from "../shrink/report.js";
import type { Shrinking } from "../shrink/shrink.js";
import { textOf, trialCaseOf } from "../shrink/trial-case.js";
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
  const { bisection, history, shrinking, reproduce, packageName } = outcome;
  if (bisection.result !== "found" || bisection.culprits.length === 0) return fenced(outcomeLines(outcome)).join("\n");
  const reports = bisection.culprits.map((culprit, at) => {
    const { good, bad, untested, cases, recorded } = culprit;
    const isSmall = at === 0 && shrinking && isShrunk(shrinking);
    const bug = isSmall ? reportOfShrunk(shrinking, recorded.kernel) : reportOfCulprit(culprit, outcome.cases);
    const [before, after] = [cases[0]?.approved_kernel ?? cases[0]?.kernel, cases[0]?.kernel].map(kernelLabel);
    const range = [...untested, bad].map((each) => nameOf(history, each)).join(", ");
    return bugMarkdown({
      ...bug,
      title: `Since ${[packageName, history.label(bad)].filter(Boolean).join(" ")}: ${bug.title}`,
      facts: [
        ["last good (-)", `${nameOf(history, good)}: ${before}`],
        [untested.length > 0 ? "first bad is one of (+)" : "first bad (+)", `${range}: ${after}`],
      ],
      command: reproduce(culprit),
    });
  });
  return reports.join("\n");
}

/** A bug report on the step that died or hung, or else on the first change. */
function reportOfCulprit({ cases, recorded }: Culprit, all: Case[]): Omit<BugReport, "command" | "facts"> {
  const changes = cases.flatMap(({ path, changes }) => changes.map((change) => ({ path, change })));
  const first = changes.find(({ change }) => change.field === "outcome") ?? changes[0];
  const caseAt = (path?: string): Case => all.find(({ file }) => displayPath(file) === path) as Case;
  if (!first) throw new Error("a culprit has no change");
  const step = recorded.transcripts.get(first.path)?.steps[first.change.step];
  const { title, section, test } = summarizeChange(first.change, step);
  return {
    title,
    section,
    step,
    log: recorded.logs.get(first.path),
    script: scriptOf(caseAt(first.path), { kernel: recorded.kernel, step: first.change.step, test, tries: 1 }),
    cases: cases.map(({ path }) => ({ path, text: sourceText(caseAt(path)) })),
    changes: cases,
  };
}

/** A case as an `.input` that stands by itself, even if it is a notebook. */
const sourceText = (testCase: Case): string => textOf(trialCaseOf(testCase, dirname(testCase.file)));
