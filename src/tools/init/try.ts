// Tries a case before it is written, so that it can be approved as it stands, and stays green.

import { isStopping } from "../../base/cleanup.js";
import { zip } from "../../base/lists.js";
import { truncate } from "../../base/words.js";
import type { Case } from "../../case/case.js";
import type { WrittenStep } from "../../case/write.js";
import { expectedReference } from "../../judge/reference.js";
import type { Variation } from "../../judge/results/results.js";
import { diagnose } from "../../judge/stability/variations.js";
import { getString } from "../../jupyter/protocol/json.js";
import type { Exchange } from "../../record/exchange.js";
import { trialPlan } from "../../run/plan.js";
import type { RecordOnce } from "../../run/record.js";
import { recordByPlan } from "../../run/transcribe.js";
import { statusOf } from "../check/examination.js";

/** A case must give the same so many times in a row. */
const RECORDINGS = 4;

export interface Bench {
  caseOf(steps: WrittenStep[]): Case;
  recordOnce: RecordOnce;
}

/** By step: why it cannot be part of a suite. */
type Reasons = Map<number, string>;

export const skipOf = ({ options }: WrittenStep): string | undefined => getString(options, "skip");

/** The steps, with `skip` on each that hangs, kills the kernel or varies, and `expect` on each that fails. */
export async function tried(untried: WrittenStep[], { caseOf, recordOnce }: Bench): Promise<WrittenStep[]> {
  const recordAll: RecordOnce = (testCase, options) =>
    recordOnce(testCase, { ...options, afterFault: "go on", passesIgnored: true });
  let steps = untried;
  // One recording finds the steps that hang, each of which would cost a timeout in every other.
  let times = 1;
  while (!steps.every(skipOf) && !isStopping()) {
    const recorded = await recordByPlan(
      { testCase: caseOf(steps), reference: expectedReference(undefined) },
      trialPlan(times),
      recordAll,
    );
    const runs = recorded.recordings.map(({ recording }) => recording.exchanges);
    const faults: Reasons = new Map(runs.flatMap(faultsIn));
    const paused = faults.size === 0 && runs.some(abortsLater) ? withPauses(steps, runs) : undefined;
    if (paused) {
      steps = paused;
      continue;
    }
    const reasons = faults.size > 0 ? faults : varying(diagnose(recorded).variations);
    if (reasons.size === 0 && times === RECORDINGS) return zip(steps, runs[0] ?? []).map(withExpectation);
    steps = withSkips(steps, reasons);
    times = RECORDINGS;
  }
  return steps;
}

/** tslab aborts whatever comes in the moments after an error, queued or not. */
const abortsLater = (exchanges: Exchange[]): boolean =>
  exchanges.some(
    (each) =>
      statusOf(each).startsWith("abort") && !each.step.queue && !each.interrupted && each.step.kind === "execute",
  );

/** With a pause after each step that fails or is aborted; nothing if they all have one. */
function withPauses(steps: WrittenStep[], runs: Exchange[][]): WrittenStep[] | undefined {
  const needsPause = ({ options }: WrittenStep, at: number): boolean =>
    options?.settle === undefined &&
    runs.some((exchanges) => exchanges[at] && /^(?:abort|error)/.test(statusOf(exchanges[at])));
  if (!steps.some(needsPause)) return undefined;
  return steps.map((step, at) =>
    needsPause(step, at) ? { ...step, options: { ...step.options, settle: 0.5 } } : step,
  );
}

function faultsIn(exchanges: Exchange[]): [number, string][] {
  return exchanges.flatMap(({ fault, step }, at): [number, string][] => {
    // A step behind a fault in its queue has had no fair try.
    const isBehind = step.queue && exchanges[at - 1]?.fault !== undefined;
    return fault && !isBehind ? [[at, truncate(fault.replace(/; (?:the setting is|add one to).*/, ""), 200)]] : [];
  });
}

/** A step that runs only sometimes shifts the counts of the later ones, which are not to blame. */
function varying(variations: Variation[]): Reasons {
  const blamed = variations.filter(({ field }, at) => at === 0 || !field.includes("count")).reverse();
  return new Map(blamed.map(({ step, field }) => [step, `it varies between runs, in ${field}`]));
}

function withSkips(steps: WrittenStep[], reasons: Reasons): WrittenStep[] {
  let isQueueSkipped = false;
  return steps.map((step, at) => {
    const isQueued = step.options?.queue === true;
    const skip =
      skipOf(step) ?? reasons.get(at) ?? (isQueued && isQueueSkipped ? "the head of its queue is skipped" : undefined);
    if (!isQueued) isQueueSkipped = skip !== undefined;
    return skip === undefined ? step : { ...step, options: { ...step.options, skip } };
  });
}

/** An error that is not expected would be warned of. */
function withExpectation([written, exchange]: [WrittenStep, Exchange]): WrittenStep {
  const { step, messages } = exchange;
  if (step.kind !== "execute" || step.expect || step.interrupt_after !== undefined) return written;
  const hasFailed = statusOf(exchange) === "error";
  if (!hasFailed && !messages.some(({ type }) => type === "error")) return written;
  return { ...written, options: { ...written.options, expect: hasFailed ? "error" : "any" } };
}
