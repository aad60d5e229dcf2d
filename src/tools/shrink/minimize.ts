import { repeatUntil } from "../generated/trials.js";
import { reduce } from "./reduce.js";
import type { Trial } from "./runner.js";
import type { Symptom } from "./symptoms.js";
import { type TrialCase, textOf } from "./trial-case.js";

/** A symptom, with the trial that showed it. */
export interface Sighting {
  trial: Trial;
  symptom: Symptom;
}

/** In how many runs of one case a symptom showed. */
export interface Rate {
  shown: number;
  runs: number;
}

export const isAlways = ({ shown, runs }: Rate): boolean => shown === runs;

export function sightingIn(trial: Trial | undefined, key: string): Sighting | undefined {
  const symptom = trial?.symptoms.find((each) => each.key === key);
  return trial && symptom && { trial, symptom };
}

export const rateIn = (runs: (Trial | undefined)[], { key }: Symptom): Rate => ({
  shown: runs.filter((trial) => sightingIn(trial, key)).length,
  runs: runs.length,
});

const MOST_TRIES = 40;

/** How many runs it takes to see a symptom, with no more than this chance of missing it. */
export function triesFor(rate: Rate, miss: number): number {
  if (isAlways(rate)) return 1;
  const { shown, runs } = rate;
  return shown === 0 ? MOST_TRIES : Math.min(MOST_TRIES, Math.ceil(Math.log(miss) / Math.log(1 - shown / runs)));
}

export interface MinimizeOptions {
  attempt(candidate: TrialCase): Promise<Trial | undefined>;
  /** A candidate is given up after this many trials without the symptom. */
  tries: number;
  jobs: number;
  /** A time on the clock of `performance.now()`. */
  deadline: number;
  onBetter(trialCase: TrialCase, sighting: Sighting): void;
}

/** Cuts `start` down to the smallest case that still shows the symptom of `first`. */
export async function minimize(
  start: TrialCase,
  first: Sighting,
  options: MinimizeOptions,
): Promise<{ best: TrialCase; sighting: Sighting; isOutOfTime: boolean }> {
  const { attempt, tries, jobs, deadline } = options;
  const tried = new Map<string, Promise<Sighting | undefined>>();
  const sightings = new Map<TrialCase, Sighting>();
  let [sighting, isOutOfTime] = [first, false];

  const look = async (candidate: TrialCase): Promise<Sighting | undefined> => {
    if (candidate.steps.length === 0) return undefined;
    const isDecided = (runs: (Trial | undefined)[]): boolean =>
      runs.length >= tries || runs.includes(undefined) || rateIn(runs, first.symptom).shown > 0;
    const runs = await repeatUntil(isDecided, async () => {
      isOutOfTime ||= performance.now() > deadline;
      return isOutOfTime ? undefined : attempt(candidate);
    });
    return sightingIn(runs.at(-1), first.symptom.key);
  };
  const shows = async (candidate: TrialCase): Promise<boolean> => {
    // Two steps may have the same text while only one of them causes the symptom, so the key includes their origins.
    const key = candidate.steps.map(({ origin }) => origin) + textOf(candidate);
    if (!tried.has(key)) tried.set(key, look(candidate));
    const found = await tried.get(key);
    if (found) sightings.set(candidate, found);
    return found !== undefined;
  };
  const onBetter = (trialCase: TrialCase): void => {
    sighting = sightings.get(trialCase) ?? sighting;
    options.onBetter(trialCase, sighting);
  };

  // The steps after the symptom's step are seldom needed, so try first to drop them all.
  const head = { ...start, steps: start.steps.slice(0, (first.symptom.step ?? 0) + 1) };
  const isCut = head.steps.length < start.steps.length && (await shows(head));
  if (isCut) onBetter(head);
  const best = await reduce(isCut ? head : start, { jobs, shows, onBetter });
  return { best, sighting, isOutOfTime };
}
