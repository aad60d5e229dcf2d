import path from "node:path";
import { UsageError } from "../base/errors.js";
import { displayPath } from "../base/files.js";
import { mapLimit } from "../base/pool.js";
import { deadlineIn } from "../base/time.js";
import { Trials } from "../run/trials.js";
import { createCase, rewriteCase, takenFileOf } from "../store/inputs.js";
import { checkInputName } from "../store/names.js";
import type { Case } from "../suite/case.js";
import { Bench, type Run, type Side } from "./bench.js";
import { reduce } from "./reduce.js";
import { type Sketch, sketchOf, textOf } from "./sketch.js";
import type { Symptom } from "./symptoms.js";

/** How often the case must show the thing, before and after. */
export const RUNS = 3;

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
  onChosen(symptom: Symptom): void;
  /** Hears of each case that has been written. */
  onBetter(sketch: Sketch, kernelsStarted: number): void;
}

export type Shrinking =
  { result: "nothing"; ignored: number } | { result: "unrepeatable"; symptom: Symptom; shown: number } | Shrunk;

export interface Shrunk {
  /** `unsteady`: the small case does not show it every time. */
  result: "minimal" | "out of time" | "unsteady";
  symptom: Symptom;
  start: Sketch;
  best: Sketch;
  /** One of the small case. */
  run: Run;
  shown: number;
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
  const { jobs, maxTime = Number.POSITIVE_INFINITY, only = () => true } = options;
  const deadline = deadlineIn(maxTime);
  const out = path.resolve(options.out);
  const trials = new Trials(testCase, options.inPlace ? "in place" : "sandbox");
  options.onWarnings(trials.warnings(sides.map(({ choice }) => choice)));
  const bench = new Bench(out, sides, trials, options.timeout);
  const repeated = (sketch: Sketch): Promise<Run[]> =>
    mapLimit(Array(RUNS).fill(sketch), jobs, (each) => bench.run(each));
  const start = sketchOf(testCase, path.dirname(out));

  const runs = await repeated(start);
  const all = runs.flatMap(({ symptoms }) => symptoms);
  const showing = ({ key }: Symptom, some: (Run | undefined)[]): Run[] =>
    some.flatMap((run) => (run?.symptoms.some((other) => other.key === key) ? run : []));
  const isSteady = (each: Symptom): number => Number(showing(each, runs).length === RUNS);
  const [symptom] = all.filter(only).sort((a, b) => a.rank - b.rank || isSteady(b) - isSteady(a));
  if (!symptom) return { result: "nothing", ignored: new Set(all.map(({ key }) => key)).size };
  if (!isSteady(symptom)) return { result: "unrepeatable", symptom, shown: showing(symptom, runs).length };
  options.onChosen(symptom);

  let written = textOf(start);
  if (!createCase(out, written)) checkOut("name", out);
  const tried = new Map<string, Promise<Run | undefined>>();
  let isOutOfTime = false;
  const shows = async (candidate: Sketch): Promise<boolean> => {
    // Two steps may read alike, and only one of them be the symptom's.
    const key = candidate.steps.map(({ origin }) => origin) + textOf(candidate);
    isOutOfTime ||= !tried.has(key) && performance.now() > deadline;
    if (isOutOfTime) return false;
    if (!tried.has(key))
      tried.set(
        key,
        bench.attempt(candidate).then((run) => showing(symptom, [run])[0]),
      );
    const run = await tried.get(key);
    if (run) runsOf.set(candidate, run);
    return run !== undefined;
  };
  const runsOf = new Map([[start, runs[0] as Run]]);
  const onBetter = (sketch: Sketch): void => {
    const text = textOf(sketch);
    rewriteCase(out, Buffer.from(written), Buffer.from(text));
    written = text;
    options.onBetter(sketch, bench.kernelsStarted);
  };
  options.onBetter(start, bench.kernelsStarted);

  // What follows the symptom's step can nearly always go at once.
  const head = { ...start, steps: start.steps.slice(0, (symptom.step ?? 0) + 1) };
  const isCut = head.steps.length < start.steps.length && (await shows(head));
  if (isCut) onBetter(head);
  const best = await reduce(isCut ? head : start, { jobs, shows, onBetter });
  const shown = isOutOfTime ? RUNS : showing(symptom, await repeated(best)).length;
  const result = isOutOfTime ? "out of time" : shown < RUNS ? "unsteady" : "minimal";
  const run = runsOf.get(best) as Run;
  const last = run.symptoms.find(({ key }) => key === symptom.key) as Symptom;
  return { result, symptom: last, start, best, run, shown, kernelsStarted: bench.kernelsStarted };
}
