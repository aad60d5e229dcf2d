import path from "node:path";
import { StartError } from "../../base/errors.js";
import { displayPath } from "../../base/files.js";
import type { Case } from "../../case/case.js";
import { fieldKeyOf } from "../../judge/compare/differences.js";
import type { CaseResult } from "../../judge/results/results.js";
import { scratchFolder } from "../../jupyter/kernel/scratch.js";
import type { Side } from "../shrink/runner.js";
import { type Shrinking, type ShrinkOptions, shrink } from "../shrink/shrink.js";
import type { Symptom } from "../shrink/symptoms.js";
import type { Culprit } from "./bisect.js";
import { type History, Unusable } from "./history.js";

/** Shrinks the shortest case that a culprit changed, between it and the last good candidate. */
export async function shrinkCulprit(
  culprit: Culprit,
  history: History,
  cases: Case[],
  options: ShrinkOptions,
): Promise<Shrinking> {
  const caseOf = (result: CaseResult): Case => cases.find(({ file }) => displayPath(file) === result.path) as Case;
  const [shortest] = culprit.cases.toSorted((a, b) => caseOf(a).steps.length - caseOf(b).steps.length) as [CaseResult];
  const sides: Side[] = [];
  for (const candidate of [culprit.good, culprit.bad]) {
    history.keep?.();
    const { spec, knownFolders } = await history
      .build(candidate, path.join(scratchFolder(), "log"))
      .catch((error: unknown) => {
        throw error instanceof Unusable
          ? new StartError(`${history.label(candidate)} did not build again: ${error.message}`)
          : error;
      });
    sides.push({ choice: { spec }, knownFolders });
  }
  const fields = new Set(shortest.changes.map((change) => fieldKeyOf("", change)));
  const only = (symptom: Symptom): boolean =>
    symptom.difference !== undefined &&
    fields.has(fieldKeyOf("", symptom.difference.change)) &&
    (options.only?.(symptom) ?? true);
  return shrink(caseOf(shortest), sides, { ...options, only });
}
