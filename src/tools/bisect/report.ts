import { plural } from "../../base/words.js";
import type { CaseResult } from "../../judge/results/results.js";
import { groupLines, type ReportStyle } from "../../report/diff.js";
import { groupChanges } from "../../report/groups.js";
import { indent, visible } from "../../report/text.js";
import type { Bisection, Culprit } from "./bisect.js";
import type { History } from "./history.js";

/** The command that bisects just the two candidates around a culprit. */
export type Reproduce = (culprit: Culprit) => string;

export const isExact = (bisection: Bisection): boolean =>
  bisection.result === "found" && bisection.culprits.every(({ untested }) => untested.length === 0);

export function nameOf(history: History, candidate: string): string {
  const mark = history.isYanked?.(candidate) && "(yanked)";
  return visible([history.label(candidate), mark, history.subject?.(candidate)].filter(Boolean).join(" "));
}

export function bisectionLines(
  bisection: Bisection,
  history: History,
  reproduce: Reproduce,
  style: ReportStyle,
): string[] {
  const name = (candidate: string): string => nameOf(history, candidate);
  const diff = (cases: CaseResult[]): string[] => groupLines(groupChanges(cases), style);
  if (bisection.result === "agree") {
    const ends = `${visible(history.label(history.good))} and ${visible(history.label(history.bad))}`;
    if (bisection.ignored === 0)
      return [`The ends agree: ${ends} give the same transcripts, so there is nothing to bisect.`];
    return [
      `The ends agree in what --only matches; it leaves out all ${plural(bisection.ignored, "difference")} of ${ends}.`,
    ];
  }
  if (bisection.result === "unrepeatable") {
    const side = bisection.candidate === history.good ? "good" : "bad";
    return [
      `The ${side} end, ${name(bisection.candidate)}, is not repeatable: two recordings of it differ.`,
      ...diff(bisection.cases),
      "",
      '"golden run --fix" writes the options that make a case stable; --only follows one difference alone.',
    ];
  }
  const lines = bisection.culprits.flatMap((culprit) => {
    const { good, bad, untested } = culprit;
    const logOf = (candidate: string): string => {
      const { log, reason } = bisection.tried.find((tried) => tried.candidate === candidate) ?? {};
      return visible(`(skipped: ${[reason, log].filter(Boolean).join("; see ")})`);
    };
    const verdict =
      untested.length === 0
        ? [`first bad: ${style.colors.bold(name(bad))}`]
        : [
            `Skipped candidates leave a range. The change came with one of these ${untested.length + 1}:`,
            ...indent([...untested.map((each) => `${name(each)} ${logOf(each)}`), `${name(bad)} (bad)`]),
          ];
    return [
      "",
      `last good: ${name(good)}`,
      ...verdict,
      ...diff(culprit.cases),
      "",
      `To reproduce: ${visible(reproduce(culprit))}`,
    ];
  });
  const { unexplained } = bisection;
  const rest = `${plural(unexplained, "more difference")} between the ends came in elsewhere. Add --all to find the cause of each.`;
  return [...lines.slice(1), ...(unexplained > 0 ? ["", rest] : [])];
}

/** The first culprit stands at the top, so that a script that wants one need not know of `--all`. */
export function bisectionJson(
  bisection: Bisection,
  history: History,
  reproduce: Reproduce,
): { culprits: object[]; tried: object[] } & Record<string, unknown> {
  const changesIn = (cases: CaseResult[]): object[] =>
    cases.flatMap(({ path, changes }) => changes.map((change) => ({ path, ...change })));
  const culprits = (bisection.result === "found" ? bisection.culprits : []).map((culprit) => {
    const { good, bad, untested, cases } = culprit;
    const isOne = untested.length === 0;
    return {
      last_good: good,
      first_bad: isOne ? bad : null,
      subject: isOne ? history.subject?.(bad) : undefined,
      yanked: (isOne && history.isYanked?.(bad)) || undefined,
      range: isOne ? undefined : [...untested, bad],
      changes: changesIn(cases),
      reproduce: reproduce(culprit),
    };
  });
  return {
    result: bisection.result === "found" && !isExact(bisection) ? "range" : bisection.result,
    last_good: null,
    first_bad: null,
    changes: bisection.result === "unrepeatable" ? changesIn(bisection.cases) : [],
    ...culprits[0],
    culprits,
    tried: bisection.tried.map((each) => ({ ...each, yanked: history.isYanked?.(each.candidate) || undefined })),
  };
}
