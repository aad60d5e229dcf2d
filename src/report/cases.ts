import { plural } from "../base/words.js";
import { type CaseResult, emptyResult, type Results, resultsOf } from "../judge/results/results.js";
import { IN_A_FILE } from "./diff.js";
import { headline, stepName } from "./groups.js";
import { orphanReason } from "./orphans.js";
import { terminalReport } from "./terminal.js";
import { visible } from "./text.js";

/** The cases, plus a result for each orphaned `.expected`. JUnit and TAP have no other way to report an orphan. */
export function withOrphans(results: Results): CaseResult[] {
  const status = results.orphans_fail ? "error" : "skipped";
  const ofOrphan = (file: string): CaseResult =>
    emptyResult(file, status, { reason: `it ${orphanReason(file, results)}` });
  return [...results.cases, ...results.orphans.map(ofOrphan)];
}

/** Why a case did not pass, in one visible line. */
export function oneLineReason({ status, reason, faults, changes, findings }: CaseResult): string {
  const [[fault], [change]] = [faults, changes];
  const more = changes.length > 1 ? `, and ${plural(changes.length - 1, "more change")}` : "";
  const must = findings.find(({ level }) => level === "must");
  return visible(
    reason ??
      (fault && `${stepName(fault)}: ${fault.message}`) ??
      (change && `${stepName(change)}: ${headline(change)}${more}`) ??
      (status === "new" ? "it has no .expected yet" : `${must?.name}: ${must?.detail}`),
  );
}

/** All that the terminal would say of this case alone, as plain visible lines. */
export function details(result: CaseResult): string[] {
  return terminalReport(resultsOf([result]), IN_A_FILE).slice(1);
}
