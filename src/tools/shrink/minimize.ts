import type { Run } from "./bench.js";
import { reduce } from "./reduce.js";
import { type Sketch, textOf } from "./sketch.js";
import type { Symptom } from "./symptoms.js";

/** A run that shows the symptom, and the symptom as it is there. */
export interface Sighting {
  run: Run;
  symptom: Symptom;
}

/** In how many runs of one case a symptom showed. */
export interface Rate {
  shown: number;
  runs: number;
}

export const isAlways = ({ shown, runs }: Rate): boolean => shown === runs;

export function sightingIn(run: Run | undefined, key: string): Sighting | undefined {
  const symptom = run?.symptoms.find((each) => each.key === key);
  return run && symptom && { run, symptom };
}

const MOST_TRIES = 40;

/** How many runs it takes to see a symptom, with no more than this chance of missing it. */
export function triesFor(rate: Rate, miss: number): number {
  if (isAlways(rate)) return 1;
  const { shown, runs } = rate;
  return shown === 0 ? MOST_TRIES : Math.min(MOST_TRIES, Math.ceil(Math.log(miss) / Math.log(1 - shown / runs)));
}

export interface MinimizeOptions {
  attempt(candidate: Sketch): Promise<Run | undefined>;
  /** A candidate is given up once it has shown nothing so many times. */
  tries: number;
  jobs: number;
  /** By `performance.now()`. */
  deadline: number;
  onBetter(sketch: Sketch, sighting: Sighting): void;
}

/** The smallest case that shows what `start` did in this sighting. */
export async function minimize(
  start: Sketch,
  first: Sighting,
  options: MinimizeOptions,
): Promise<{ best: Sketch; sighting: Sighting; isOutOfTime: boolean }> {
  const { attempt, tries, jobs, deadline } = options;
  const tried = new Map<string, Promise<Sighting | undefined>>();
  const sightings = new Map<Sketch, Sighting>();
  let [sighting, isOutOfTime] = [first, false];

  const look = async (candidate: Sketch): Promise<Sighting | undefined> => {
    for (let tryNumber = 0; tryNumber < tries && candidate.steps.length > 0; tryNumber++) {
      isOutOfTime ||= performance.now() > deadline;
      const run = isOutOfTime ? undefined : await attempt(candidate);
      const found = sightingIn(run, first.symptom.key);
      if (found || !run) return found;
    }
    return undefined;
  };
  const shows = async (candidate: Sketch): Promise<boolean> => {
    // Two steps may read alike, and only one of them be the symptom's.
    const key = candidate.steps.map(({ origin }) => origin) + textOf(candidate);
    if (!tried.has(key)) tried.set(key, look(candidate));
    const found = await tried.get(key);
    if (found) sightings.set(candidate, found);
    return found !== undefined;
  };
  const onBetter = (sketch: Sketch): void => {
    sighting = sightings.get(sketch) ?? sighting;
    options.onBetter(sketch, sighting);
  };

  // What follows the symptom's step can nearly always go at once.
  const head = { ...start, steps: start.steps.slice(0, (first.symptom.step ?? 0) + 1) };
  const isCut = head.steps.length < start.steps.length && (await shows(head));
  if (isCut) onBetter(head);
  const best = await reduce(isCut ? head : start, { jobs, shows, onBetter });
  return { best, sighting, isOutOfTime };
}
