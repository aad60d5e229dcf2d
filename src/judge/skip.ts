import { reasonOfSkip } from "../case/transcript/skip.js";
import type { CaseResult } from "./results/results.js";

/**
 * A notebook that has skipped itself from some cell on is skipped, provided that the cells before have no change and no
 * fault. Any other result is returned as it is.
 */
export function unlessSkipped(result: CaseResult): CaseResult {
  const { status, faults, changes, not_run = 0, skipped_steps = 0 } = result;
  const reasons = faults.map(({ message }) => reasonOfSkip(message));
  if (status !== "failed" || faults.length === 0 || changes.length > 0 || reasons.includes(undefined)) return result;
  return {
    ...result,
    status: "skipped",
    reason: `${reasons[0]} (from ${result.path}:${faults[0]?.line} on)`,
    faults: [],
    not_run: undefined,
    skipped_steps: skipped_steps + not_run,
  };
}
