// A notebook's cell can skip the rest of its notebook, as `pytest.skip("no GPU")` does. Its step then has the outcome
// `skipped` together with a fault. The fault keeps the unfinished transcript from being approved, migrated or stored.
import type { RecordedStep } from "./types.js";

const [BEFORE_REASON, AFTER_REASON] = [
  "the cell skips the rest of the notebook (",
  "), so this run cannot be approved",
];

export const faultOfSkip = (reason: string): string => BEFORE_REASON + reason + AFTER_REASON;

/** The reason in a fault that `faultOfSkip` has made; `undefined` for any other fault. */
export function reasonOfSkip(fault: string): string | undefined {
  const start = fault.indexOf(BEFORE_REASON);
  if (start === -1 || !fault.endsWith(AFTER_REASON)) return undefined;
  return fault.slice(start + BEFORE_REASON.length, -AFTER_REASON.length);
}

/** Whether a step, or its exchange, has skipped the rest of its notebook. */
export const skipsRest = (step: Pick<RecordedStep, "outcome" | "fault"> | undefined): boolean =>
  step?.outcome === "skipped" && step.fault !== undefined;
