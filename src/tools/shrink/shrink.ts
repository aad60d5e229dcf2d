// This folder is `golden shrink`, which cuts a case down to the smallest case that shows the same symptom. Start with
// `shrink` below: it chooses a symptom (`symptoms.ts`), and hands it to `minimize.ts`. `reduce.ts` and `cuts.ts`
// propose smaller cases, and `runner.ts` runs each as a trial. `explore` and `bisect --shrink` use the same parts.
import path from "node:path";
import { UsageError } from "../../base/errors.js";
import { displayPath } from "../../base/files.js";
import { groupBy } from "../../base/group.js";
import { deadlineIn } from "../../base/time.js";
import type { Case } from "../../case/case.js";
import { Trials } from "../../run/trials.js";
import { createCase, rewriteCase, takenFileOf } from "../../store/inputs.js";
import { checkInputName } from "../../store/names.js";
import { repeatUntil } from "../generated/trials.js";
import { isAlways, minimize, type Rate, rateIn, type Sighting, triesFor } from "./minimize.js";
import { runTrial, type Side, setUpTrials, type Trial, unlessInvalid } from "./runner.js";
import { type Symptom, symptomsAgainstStored } from "./symptoms.js";
import { type TrialCase, textOf, trialCaseOf } from "./trial-case.js";

/** Three trials tell whether a symptom shows every time. If it does not, up to twelve measure how often it does. */
const [RUNS, MORE_RUNS] = [3, 12];

/**
 * The accepted chance of giving up a candidate that can show the symptom. Such a miss only leaves the result larger.
 */
const MISS = 0.1;

export interface ShrinkOptions {
  out: string;
  jobs: number;
  /** The seconds that each step may take. */
  timeout?: number;
  /** The seconds that the whole search may take. */
  maxTime?: number;
  /** Runs the candidates in the real folder, and not in copies of it. */
  inPlace?: boolean;
  onWarnings(lines: string[]): void;
  only?(symptom: Symptom): boolean;
  onChosen(symptom: Symptom, rate: Rate): void;
  /** Called each time a smaller case has been written. */
  onBetter(trialCase: TrialCase, kernelsStarted: number): void;
}

export type Shrinking =
  | { result: "nothing"; ignored: Symptom[]; isNarrowed: boolean }
  | { result: "unrepeatable"; symptom: Symptom; rate: Rate }
  | Shrunk;

export interface Shrunk extends Sighting {
  /** `lost` means that the small case did not show the symptom when it was run again. */
  result: "minimal" | "out of time" | "lost";
  start: TrialCase;
  best: TrialCase;
  /** How often the small case shows the symptom. If the time was up, this is the rate of the original case. */
  rate: Rate;
  kernels: Side[];
  kernelsStarted: number;
}

/** Refuses a name that is taken. Call this before any work, because an existing file is never overwritten. */
export function checkOut(flag: string, out: string): void {
  checkInputName(flag, out);
  const taken = takenFileOf(path.resolve(out));
  if (taken)
    throw new UsageError(`${displayPath(taken)} is there already, and is never overwritten; choose another ${flag}`);
}

/** Writes the smallest case that shows a symptom of `testCase`. The file always holds the best case so far. */
export async function shrink(testCase: Case, sides: Side[], options: ShrinkOptions): Promise<Shrinking> {
  const { jobs, maxTime = Number.POSITIVE_INFINITY, only } = options;
  const deadline = deadlineIn(maxTime);
  const out = path.resolve(options.out);
  const trials = new Trials(testCase, options.inPlace ? "in place" : "sandbox");
  options.onWarnings(trials.warnings(sides.map(({ choice }) => choice)));
  const start = trialCaseOf(testCase, path.dirname(out));
  const symptomsOf = testCase.settings.against === "expected" ? undefined : symptomsAgainstStored(testCase, start);
  const setup = setUpTrials(out, sides, trials);
  const run = (trialCase: TrialCase): Promise<Trial> =>
    runTrial(setup, trialCase, { timeout: options.timeout, symptomsOf });

  const measure = (trialCase: TrialCase, isSettled: (runs: Trial[]) => boolean): Promise<Trial[]> =>
    repeatUntil(
      (runs) => isSettled(runs) || runs.length >= MORE_RUNS || performance.now() >= deadline,
      () => run(trialCase),
      { batch: RUNS, jobs },
    );
  const isWanted = only ?? (({ isOnRequest }: Symptom): boolean => !isOnRequest);
  const runs = await measure(start, (some) => {
    const best = chosen(some, isWanted);
    // A finding that shows every time must not end the search early, since a rarer death would matter more.
    return best !== undefined && isAlways(rateIn(some, best.symptom)) && (best.symptom.rank <= 1 || only !== undefined);
  });
  const first = chosen(runs, isWanted);
  if (!first) {
    const symptoms = runs.flatMap((trial) => trial.symptoms);
    const ignored = [...groupBy(symptoms, ({ key }) => key).values()].map(([one]) => one);
    return { result: "nothing", ignored, isNarrowed: only !== undefined };
  }
  const rate = rateIn(runs, first.symptom);
  // A difference that showed only once is probably a random value, which no smaller case could repeat.
  if (rate.shown === 1 && first.symptom.difference) return { result: "unrepeatable", symptom: first.symptom, rate };
  options.onChosen(first.symptom, rate);

  let written = textOf(start);
  if (!createCase(out, written)) checkOut("name", out);
  options.onBetter(start, setup.kernelsStarted);
  const onBetter = (trialCase: TrialCase): void => {
    const text = textOf(trialCase);
    rewriteCase(out, Buffer.from(written), Buffer.from(text));
    written = text;
    options.onBetter(trialCase, setup.kernelsStarted);
  };
  const { best, sighting, isOutOfTime } = await minimize(start, first, {
    attempt: (candidate) => unlessInvalid(run(candidate)),
    tries: triesFor(rate, MISS),
    jobs,
    deadline,
    onBetter,
  });

  const isSteady = (some: Trial[]): boolean => isAlways(rate) && isAlways(rateIn(some, first.symptom));
  const last = isOutOfTime ? rate : rateIn(await measure(best, isSteady), first.symptom);
  const ending = last.shown === 0 ? "lost" : "minimal";
  const result = isOutOfTime ? "out of time" : ending;
  return { ...sighting, result, start, best, rate: last, kernels: sides, kernelsStarted: setup.kernelsStarted };
}

/** Chooses the symptom with the lowest rank. Among equal ranks, it takes the one that showed most often. */
function chosen(runs: Trial[], isWanted: (symptom: Symptom) => boolean): Sighting | undefined {
  const all = runs.flatMap((trial) => trial.symptoms.filter(isWanted).map((symptom) => ({ trial, symptom })));
  const counts = groupBy(all, ({ symptom }) => symptom.key);
  const countOf = ({ symptom }: Sighting): number => counts.get(symptom.key)?.length ?? 0;
  return all.sort((a, b) => a.symptom.rank - b.symptom.rank || countOf(b) - countOf(a))[0];
}
