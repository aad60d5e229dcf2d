// Tries a case before it is written, so that it can be approved as it stands, and stays green.

import { isStopping } from "../../base/cleanup.js";
import { zip } from "../../base/lists.js";
import { truncate } from "../../base/words.js";
import type { Case } from "../../case/case.js";
import type { WrittenStep } from "../../case/write.js";
import type { Variation } from "../../judge/results/results.js";
import { diagnose } from "../../judge/stability/variations.js";
import { getString } from "../../jupyter/protocol/json.js";
import type { Exchange } from "../../record/exchange.js";
import type { RecordOnce } from "../../run/record.js";
import { statusOf } from "../check/examination.js";
import { PAST_FAULTS, recordTrials } from "../generated/trials.js";

/** A case must give the same transcript this many times in a row. */
const RECORDINGS = 4;

/** Why a step cannot be part of a suite, by the index of the step. */
type Reasons = Map<number, string>;

const skipOf = ({ options }: WrittenStep): string | undefined => getString(options, "skip");

/** The steps, with `skip` on each that hangs, kills the kernel or varies, and `expect` on each that fails. */
export async function tried(
  untried: WrittenStep[],
  caseOf: (steps: WrittenStep[]) => Case,
  recordOnce: RecordOnce,
): Promise<WrittenStep[]> {
  let steps = untried;
  // Begin with a single recording to find the steps that hang, since each would cost a timeout in every recording.
  let times = 1;
  while (!steps.every(skipOf) && !isStopping()) {
    const recorded = await recordTrials(caseOf(steps), recordOnce, times, PAST_FAULTS);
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

/** Adds `settle` to each step that fails or is aborted. Gives `undefined` if all of those have it already. */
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
    // A step that is queued behind a faulty step is not to blame for its own fault.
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

/** Adds `expect` to a step that raises an error, because `golden run` warns of an unexpected error. */
function withExpectation([written, exchange]: [WrittenStep, Exchange]): WrittenStep {
  const { step, messages } = exchange;
  if (step.kind !== "execute" || step.expect || step.interrupt_after !== undefined) return written;
  const hasFailed = statusOf(exchange) === "error";
  if (!hasFailed && !messages.some(({ type }) => type === "error")) return written;
  return { ...written, options: { ...written.options, expect: hasFailed ? "error" : "any" } };
}
