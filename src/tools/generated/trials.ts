import { mapLimit } from "../../base/pool.js";
import type { Case } from "../../case/case.js";
import { expectedReference } from "../../judge/reference.js";
import type { RecordOptions } from "../../record/record.js";
import { trialPlan } from "../../run/plan.js";
import type { RecordOnce } from "../../run/record.js";
import { type Recordings, recordByPlan } from "../../run/transcribe.js";

/** Sends every step, even after one has hung or killed the kernel. */
export const PAST_FAULTS: RecordOptions = { afterFault: "go on", passesIgnored: true };

/** Ends the recording at its first fault. */
export const UP_TO_A_FAULT: RecordOptions = { afterFault: "stop", passesIgnored: true };

/**
 * A step that may have to fill a cache gets this many times the usual timeout. In a new virtualenv, Jedi parses each
 * library at the first completion, and Python compiles each module at its first import.
 */
export const COLD_FACTOR = 6;

/** Records a generated case exactly so many times. The recordings are weighed together, so that ids are recognized. */
export function recordTrials(
  testCase: Case,
  recordOnce: RecordOnce,
  times: number,
  options: RecordOptions = {},
): Promise<Recordings> {
  const subject = { testCase, reference: expectedReference(undefined) };
  return recordByPlan(subject, trialPlan(times), (each, planned) => recordOnce(each, { ...planned, ...options }));
}

/** Repeats a trial, `batch` times a round, until the results so far are enough. There is always a first round. */
export async function repeatUntil<T>(
  isEnough: (results: T[]) => boolean,
  runTrial: (earlier: T[]) => Promise<T>,
  { batch = 1, jobs = 1 } = {},
): Promise<T[]> {
  const results: T[] = [];
  do results.push(...(await mapLimit(Array.from({ length: batch }), jobs, () => runTrial(results))));
  while (!isEnough(results));
  return results;
}
