import path from "node:path";
import { UsageError } from "../../base/errors.js";
import { displayPath } from "../../base/files.js";
import { groupBy } from "../../base/group.js";
import { mapLimit } from "../../base/pool.js";
import { deadlineIn } from "../../base/time.js";
import type { Case } from "../../case/case.js";
import { Trials } from "../../run/trials.js";
import { createCase, rewriteCase, takenFileOf } from "../../store/inputs.js";
import { checkInputName } from "../../store/names.js";
import { Bench, type Run, type Side } from "./bench.js";
import { isAlways, minimize, type Rate, type Sighting, sightingIn, triesFor } from "./minimize.js";
import { type Sketch, sketchOf, textOf } from "./sketch.js";
import { heldSymptoms, type Symptom } from "./symptoms.js";

/** How often a case is run to tell whether it shows a thing every time, and how often to measure a rate if not. */
const [RUNS, MORE_RUNS] = [3, 12];

/** The chance that a candidate which does show the thing is given up. That only leaves the result larger. */
const MISS = 0.1;

export interface ShrinkOptions {
  out: string;
  jobs: number;
  /** In seconds: for each step, and for all. */
  timeout?: number;
  maxTime?: number;
  /** Runs the candidates in the real folder, and not in copies of it. */
  inPlace?: boolean;
  onWarnings(lines: string[]): void;
  only?(symptom: Symptom): boolean;
  onChosen(symptom: Symptom, rate: Rate): void;
  /** Hears of each case that has been written. */
  onBetter(sketch: Sketch, kernelsStarted: number): void;
}

export type Shrinking =
  | { result: "nothing"; ignored: Symptom[]; isNarrowed: boolean }
  | { result: "unrepeatable"; symptom: Symptom; rate: Rate }
  | Shrunk;

export interface Shrunk extends Sighting {
  /** `lost`: the small case did not show it again. */
  result: "minimal" | "out of time" | "lost";
  start: Sketch;
  best: Sketch;
  /** Of the small case, unless the time was up. */
  rate: Rate;
  kernels: Side[];
  kernelsStarted: number;
}

/** Before any work, since a name that is taken is never written to. */
export function checkOut(flag: string, out: string): void {
  checkInputName(flag, out);
  const taken = takenFileOf(path.resolve(out));
  if (taken)
    throw new UsageError(`${displayPath(taken)} is there already, and is never overwritten; choose another ${flag}`);
}

/** Writes the smallest case that shows what this one does. The file always holds the best so far. */
export async function shrink(testCase: Case, sides: Side[], options: ShrinkOptions): Promise<Shrinking> {
  const { jobs, maxTime = Number.POSITIVE_INFINITY, only } = options;
  const deadline = deadlineIn(maxTime);
  const out = path.resolve(options.out);
  const trials = new Trials(testCase, options.inPlace ? "in place" : "sandbox");
  options.onWarnings(trials.warnings(sides.map(({ choice }) => choice)));
  const start = sketchOf(testCase, path.dirname(out));
  const symptomsOf = testCase.settings.against === "expected" ? undefined : heldSymptoms(testCase, start);
  const bench = new Bench(out, sides, trials, { timeout: options.timeout, symptomsOf });

  /** Runs a case a few times, and more if what they show is not `settled`. */
  const measure = async (sketch: Sketch, isSettled: (runs: Run[]) => boolean): Promise<Run[]> => {
    const runs = await mapLimit(Array(RUNS).fill(sketch), jobs, (each) => bench.run(each));
    while (!isSettled(runs) && runs.length < MORE_RUNS && performance.now() < deadline) {
      runs.push(...(await mapLimit(Array(RUNS).fill(sketch), jobs, (each) => bench.run(each))));
    }
    return runs;
  };
  const isWanted = only ?? (({ isOnRequest }: Symptom): boolean => !isOnRequest);
  const runs = await measure(start, (some) => {
    const best = chosen(some, isWanted);
    // A finding that is always there must not hide a death that is not.
    return best !== undefined && isAlways(rateIn(some, best.symptom)) && (best.symptom.rank <= 1 || only !== undefined);
  });
  const first = chosen(runs, isWanted);
  if (!first) {
    const ignored = [
      ...groupBy(
        runs.flatMap(({ symptoms }) => symptoms),
        ({ key }) => key,
      ).values(),
    ].map(([one]) => one);
    return { result: "nothing", ignored, isNarrowed: only !== undefined };
  }
  const rate = rateIn(runs, first.symptom);
  // Two kernels differ in every random number, and never twice in the same way.
  if (rate.shown === 1 && first.symptom.difference) return { result: "unrepeatable", symptom: first.symptom, rate };
  options.onChosen(first.symptom, rate);

  let written = textOf(start);
  if (!createCase(out, written)) checkOut("name", out);
  options.onBetter(start, bench.kernelsStarted);
  const onBetter = (sketch: Sketch): void => {
    const text = textOf(sketch);
    rewriteCase(out, Buffer.from(written), Buffer.from(text));
    written = text;
    options.onBetter(sketch, bench.kernelsStarted);
  };
  const attempt = (candidate: Sketch): Promise<Run | undefined> => bench.attempt(candidate);
  const { best, sighting, isOutOfTime } = await minimize(start, first, {
    attempt,
    tries: triesFor(rate, MISS),
    jobs,
    deadline,
    onBetter,
  });

  const isSteady = (some: Run[]): boolean => isAlways(rate) && isAlways(rateIn(some, first.symptom));
  const last = isOutOfTime ? rate : rateIn(await measure(best, isSteady), first.symptom);
  const ending = last.shown === 0 ? "lost" : "minimal";
  const result = isOutOfTime ? "out of time" : ending;
  return { ...sighting, result, start, best, rate: last, kernels: sides, kernelsStarted: bench.kernelsStarted };
}

const rateIn = (runs: Run[], { key }: Symptom): Rate => ({
  shown: runs.filter((run) => sightingIn(run, key)).length,
  runs: runs.length,
});

/** The likeliest to be what a person came for, and of those the one that shows most often. */
function chosen(runs: Run[], isWanted: (symptom: Symptom) => boolean): Sighting | undefined {
  const all = runs.flatMap((run) => run.symptoms.filter(isWanted).map((symptom) => ({ run, symptom })));
  const counts = groupBy(all, ({ symptom }) => symptom.key);
  const countOf = ({ symptom }: Sighting): number => counts.get(symptom.key)?.length ?? 0;
  return all.sort((a, b) => a.symptom.rank - b.symptom.rank || countOf(b) - countOf(a))[0];
}
