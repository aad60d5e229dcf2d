import { type Diagnosis, diagnose } from "../stability/variations.js";
import type { Take } from "./take.js";
import type { Recordings } from "./transcribe.js";

/** The steps that got output after their `idle`. */
export function lateStepsOf({ recording }: Take): Set<number> {
  return new Set(recording.exchanges.flatMap(({ messages }, step) => (messages.some(({ late }) => late) ? step : [])));
}

export function diagnosisOf(recordings: Recordings): Diagnosis {
  const samples = recordings.map(({ transcript, take }) => ({ steps: transcript.steps, lateSteps: lateStepsOf(take) }));
  return diagnose(recordings[0].testCase, samples);
}
