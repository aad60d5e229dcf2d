// Tries generated steps on the kernel before they are written, so that their case can be approved as it stands, and
// stays green.

import { isStopping } from "../../base/cleanup.js";
import { truncate } from "../../base/words.js";
import type { Case } from "../../case/case.js";
import type { Step } from "../../case/step.js";
import type { Variation } from "../../judge/results/results.js";
import { diagnose } from "../../judge/stability/variations.js";
import type { Exchange } from "../../record/exchange.js";
import type { RecordOnce } from "../../run/record.js";
import { statusOf } from "../check/examination.js";
import { isLookUp } from "../generated/steps.js";
import { COLD_FACTOR, PAST_FAULTS, recordTrials, UP_TO_A_FAULT } from "../generated/trials.js";

/** A case must give the same transcript this many times in a row. */
const RECORDINGS = 4;

/** tslab aborts whatever comes in the moments after an error, so it needs this pause in seconds after each error. */
const PAUSE = 0.5;

/** The kernel on which steps are tried. */
export interface Bench {
  recordOnce: RecordOnce;
  /** Seconds after which a step that is tried counts as hanging. */
  timeout: number;
}

/** The options that a step needs in order to be part of a suite. */
export interface Needs {
  skip?: string;
  settle?: number;
}

export interface Tried {
  /** What each step that was tried needs, by the index of the step. */
  needs: Map<number, Needs>;
  /** The last recording. */
  exchanges: Exchange[];
  /** A step that was not being tried, and whose fault ends the case. The trial then says nothing of the other steps. */
  obstacle?: Exchange;
}

/** Why a step cannot be part of a suite, by the index of the step. */
type Reasons = Map<number, string>;

/**
 * Records the case until the steps at `indexes` give a stable transcript. Those that hang, kill the kernel or vary are
 * left out one by one. The other steps of the case run as they stand.
 */
export async function trySteps(testCase: Case, indexes: number[], { recordOnce, timeout }: Bench): Promise<Tried> {
  const needs = new Map(indexes.map((at): [number, Needs] => [at, {}]));
  let exchanges: Exchange[] = [];
  // Begin with a single recording to find the steps that hang, since each would cost a timeout in every recording.
  let times = 1;
  // A look-up that is cut off leaves its cache unfilled, so the next look-up would be cut off too. Look-ups therefore
  // get more time. Such a recording stops at its first fault, so that a kernel which does hang costs that time once.
  let isPatient = testCase.steps.some(({ kind }) => isLookUp(kind));
  addSkips(testCase, needs, new Map());

  while ([...needs.values()].some(({ skip }) => !skip) && !isStopping()) {
    const steps = testCase.steps.map((step, at) => asTried(step, needs.get(at), timeout, isPatient));
    const options = isPatient ? UP_TO_A_FAULT : PAST_FAULTS;
    const recorded = await recordTrials({ ...testCase, steps }, recordOnce, times, options);
    const runs = recorded.recordings.map(({ recording }) => recording.exchanges);
    exchanges = runs[0] ?? [];
    const obstacle = runs.map((run) => obstacleIn(run, needs)).find(Boolean);
    if (obstacle) return { needs, exchanges, obstacle };

    const faults: Reasons = new Map(runs.flatMap(faultsIn).filter(([at]) => needs.has(at)));
    const wasCutShort: boolean = isPatient && runs.flat().some(({ fault }) => fault);
    if (wasCutShort) isPatient = false;
    if (faults.size > 0 || wasCutShort) {
      addSkips(testCase, needs, faults);
      times = runs.flat().some(({ outcome }) => outcome === "not run") ? 1 : RECORDINGS;
      continue;
    }
    if (runs.some(abortsLater) && addPauses(needs, runs)) continue;
    const variations = varying(diagnose(recorded).variations).filter(([at]) => needs.has(at));
    if (variations.length === 0 && times === RECORDINGS) break;
    addSkips(testCase, needs, new Map(variations));
    times = RECORDINGS;
  }
  return { needs, exchanges };
}

function asTried(step: Step, needs: Needs | undefined, timeout: number, isPatient: boolean): Step {
  const { settings } = step;
  const own = needs ? timeout : settings.timeout;
  const seconds = isPatient && isLookUp(step.kind) ? Math.max(own, timeout * COLD_FACTOR) : own;
  const settle = needs?.settle ?? settings.settle;
  return { ...step, skip: needs ? needs.skip : step.skip, settings: { ...settings, timeout: seconds, settle } };
}

/** The first step that hangs, kills the kernel or cannot be sent, unless it is a step that is being tried. */
function obstacleIn(exchanges: Exchange[], needs: Tried["needs"]): Exchange | undefined {
  const at = exchanges.findIndex(({ fault, outcome }) => fault && outcome);
  return needs.has(at) ? undefined : exchanges[at];
}

const abortsLater = (exchanges: Exchange[]): boolean =>
  exchanges.some(
    (each) =>
      statusOf(each).startsWith("abort") && !each.step.queue && !each.interrupted && each.step.kind === "execute",
  );

/** Adds `settle` to each step that fails or is aborted. Returns false if all of those steps have it already. */
function addPauses(needs: Tried["needs"], runs: Exchange[][]): boolean {
  const lacksPause = (exchange: Exchange | undefined): boolean =>
    exchange?.step.settings.settle === 0 && /^(?:abort|error)/.test(statusOf(exchange));
  const lacking = [...needs].filter(([at]) => runs.some((exchanges) => lacksPause(exchanges[at])));
  for (const [, own] of lacking) own.settle = PAUSE;
  return lacking.length > 0;
}

/** A fault without its advice on settings, which does not apply to a step that `init` tries. */
export const reasonOf = (fault: string): string =>
  truncate(fault.replace(/; (?:to allow more time|add an answer to).*/, ""), 200);

function faultsIn(exchanges: Exchange[]): [number, string][] {
  return exchanges.flatMap(({ fault, step }, at): [number, string][] => {
    // A step that is queued behind a faulty step is not to blame for its own fault.
    const isBehind = step.queue && exchanges[at - 1]?.fault !== undefined;
    return fault && !isBehind ? [[at, reasonOf(fault)]] : [];
  });
}

/** A step that runs only sometimes shifts the counts of the later steps, which are not to blame. */
function varying(variations: Variation[]): [number, string][] {
  const blamed = variations.filter(({ field }, at) => at === 0 || !field.includes("count")).reverse();
  return blamed.map(({ step, field }) => [step, `it varies between runs, in ${field}`]);
}

function addSkips({ steps }: Case, needs: Tried["needs"], reasons: Reasons): void {
  let isHeadSkipped = false;
  for (const [at, { queue, skip }] of steps.entries()) {
    const own = needs.get(at);
    if (own) own.skip ??= reasons.get(at) ?? (queue && isHeadSkipped ? "the head of its queue is skipped" : undefined);
    if (!queue) isHeadSkipped = Boolean(own ? own.skip : skip);
  }
}

/** How the reasons begin that a trial gives for a `skip`, in this release and in the earlier releases. */
const OWN_REASON =
  /^(?:timed out after|until was not met|save cannot keep|no reply[,;]|it varies between runs|the head of its queue|the kernel (?:exited|was killed|asked for input|did not start)|<\S+> stands for nothing)/;

/** Whether a trial gave this reason for a `skip`, and not the author of the case. */
export const isOwnReason = (skip: string): boolean => OWN_REASON.test(skip);
