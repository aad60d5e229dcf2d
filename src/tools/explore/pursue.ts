// Confirms a bug that a generated case has shown, and finds the smallest case that shows it.

import { codePointCount } from "../../base/code-points.js";
import { writeTranscript } from "../../case/transcript/write.js";
import { asNumber, canonical, getString } from "../../jupyter/protocol/json.js";
import { createExpected } from "../../store/inputs.js";
import { repeatUntil } from "../generated/trials.js";
import type { Run } from "../shrink/bench.js";
import { isAlways, minimize, type Rate, rateIn, type Sighting, sightingIn } from "../shrink/minimize.js";
import type { Sketch, SketchStep } from "../shrink/sketch.js";
import { CANARY, canaryStep, faultsIn, isWrongAnswer } from "./faults.js";
import type { Ground } from "./ground.js";
import type { FaultFile } from "./out.js";

/** A symptom that a generated case has shown, and how far it has been followed. */
export interface Fault {
  sighting: Sighting;
  /** The steps that show the bug. The written case has them `repeats` times in a row. */
  sketch: Sketch;
  repeats: number;
  /** The scene in which the bug showed. That scene alone is tried first. */
  scene: Sketch;
  state: "seen" | "repeated" | "shrunk";
  /** How often the written case shows the bug. Absent until that has been measured. */
  rate?: Rate;
  file: FaultFile;
  hasExpected?: boolean;
}

/**
 * How often the steps of a race are repeated in one kernel. A bug that shows one time in four is then missed in 1% of
 * trials.
 */
export const REPEATS = 16;

/** The last trial multiplies the timeout by this, so that a slow moment of the machine is not reported as a hang. */
export const PATIENCE = 2;

/** Jedi reads the source of each library at its first completion, which on a busy machine looks like a hang. */
const LOOK_UP_SECONDS = 30;

function repeated(sketch: Sketch, repeats: number): Sketch {
  return { ...sketch, steps: Array.from({ length: repeats }, () => sketch.steps).flat() };
}

const hasRace = ({ steps }: Sketch): boolean =>
  steps.some(({ options }) => "queue" in options || "interrupt_after" in options);

/** Shrinking must not make a request that no front end would send. */
function isValid({ kind, options, lines }: SketchStep): boolean {
  const code = getString(options, "code") ?? lines.join("\n");
  const isBare = kind === "request" && lines.length === 0 && options.channel !== "control";
  return !isBare && (asNumber(options.cursor_pos) ?? 0) <= codePointCount(code);
}

const hasOtherCode = (candidate: Sketch, { steps }: Sketch): boolean =>
  candidate.steps.some(
    ({ origin, lines }) => lines.length !== steps.find((step) => step.origin === origin)?.lines.length,
  );

/**
 * True if the bugs are the same death after the same steps, and differ only in their last step. For example, ILua exits
 * a moment after an empty cell, so whichever request comes next gets the blame.
 */
export function areOneDeath(...faults: Fault[]): boolean {
  const keys = faults.map(({ state, sketch, sighting: { run, symptom } }) => {
    const { outcome, fault: cause } = run.sides[0].transcript.steps[symptom.step ?? -1] ?? {};
    const before = sketch.steps.slice(0, -1).map(({ kind, options, lines }) => [kind, options, lines]);
    return state === "shrunk" && outcome === "death" && before.length > 0
      ? canonical([cause ?? "", before])
      : undefined;
  });
  return keys.every((key) => key !== undefined && key === keys[0]);
}

export class Pursuit {
  private readonly ground: Ground;
  private readonly signal: AbortSignal;

  constructor(ground: Ground, signal: AbortSignal) {
    this.ground = ground;
    this.signal = signal;
  }

  private attempt(sketch: Sketch, repeats: number, timeout = this.ground.timeout): Promise<Run | undefined> {
    const { benchWith, canary, abilities } = this.ground;
    if (this.signal.aborted || !sketch.steps.every(isValid)) return Promise.resolve(undefined);
    const bench = benchWith({
      timeout,
      // A wrong answer may be caused by an earlier fault, so only a repeated case stops at its first fault.
      recording: { afterFault: repeats > 1 ? "stop" : undefined, passesIgnored: true, signal: this.signal },
      symptomsOf: (recorded, findings) => faultsIn(recorded, findings, canary, abilities.samples),
    });
    return bench.attempt(repeated(sketch, repeats));
  }

  /** Tries the bug again in fresh kernels, and says whether it showed. */
  async repeat(fault: Fault): Promise<boolean> {
    const { scene, sketch } = fault;
    const ways: [Sketch, number][] = [
      [scene, 1],
      ...(hasRace(scene) ? [[scene, REPEATS] as [Sketch, number]] : []),
      [sketch, 1],
      [sketch, 1],
    ];
    const { run, symptom } = fault.sighting;
    const isLookUp = /^(?:complete|inspect)$/.test(run.testCase.steps[symptom.step ?? -1]?.kind ?? "");
    const timeout = Math.max(this.ground.timeout, isLookUp ? LOOK_UP_SECONDS : 0);
    for (const [candidate, repeats] of ways) {
      const sighting = sightingIn(await this.attempt(candidate, repeats, timeout), fault.sighting.symptom.key);
      if (!sighting) continue;
      this.save(Object.assign(fault, { sighting, sketch: candidate, repeats, state: "repeated" }));
      return true;
    }
    return false;
  }

  /** Shrinks the case, and says whether the bug still shows at the end. */
  async shrink(fault: Fault): Promise<boolean> {
    const { sketch, sighting } = fault;
    // Cutting code can make a race much rarer, which would give a poor case. So such a cut must show the bug twice.
    const attempt = async (candidate: Sketch): Promise<Run | undefined> => {
      const run = await this.attempt(candidate, fault.repeats);
      const needsTwo =
        hasRace(candidate) && sightingIn(run, sighting.symptom.key) && hasOtherCode(candidate, fault.sketch);
      return needsTwo ? this.attempt(candidate, fault.repeats) : run;
    };
    const onBetter = (better: Sketch, seen: Sighting): void =>
      this.save(Object.assign(fault, { sketch: better, sighting: seen }));
    await minimize(sketch, sighting, { attempt, tries: 1, jobs: 1, deadline: Number.POSITIVE_INFINITY, onBetter });
    let rate = await this.measure(fault);
    if (!isAlways(rate) && fault.repeats === 1 && !this.signal.aborted) {
      fault.repeats = REPEATS;
      rate = await this.measure(fault);
    }
    if (rate.shown === 0 && fault.sketch !== sketch && !this.signal.aborted)
      rate = await this.measure(Object.assign(fault, { sketch, sighting }));
    const isDone = !this.signal.aborted;
    this.save(Object.assign(fault, isDone && { rate, state: "shrunk" }));
    return !isDone || rate.shown > 0;
  }

  /**
   * Runs the case once or twice, with the longer timeout until the bug has shown. One trial is enough if it shows a bug
   * that has no race, or if it misses while the steps are not yet repeated.
   */
  private async measure({ sketch, repeats, sighting }: Fault): Promise<Rate> {
    const isEnough = (runs: (Run | undefined)[]): boolean =>
      runs.length >= 2 || (isAlways(rateIn(runs, sighting.symptom)) ? !hasRace(sketch) : repeats === 1);
    const runs = await repeatUntil(isEnough, (earlier) => {
      const hasShown = rateIn(earlier, sighting.symptom).shown > 0;
      return this.attempt(sketch, repeats, this.ground.timeout * (hasShown ? 1 : PATIENCE));
    });
    return rateIn(runs, sighting.symptom);
  }

  save(fault: Fault): void {
    const { complaint } = fault.sighting.symptom;
    const remarks = fault.repeats > 1 ? [`It shows only sometimes, so the steps stand ${fault.repeats} times.`] : [];
    fault.file.write(this.caseOf(fault), [complaint.title, ...remarks]);
  }

  /** The bug's case, as it is written. */
  caseOf({ sketch, repeats, sighting }: Fault): Sketch {
    const whole = { ...repeated(sketch, repeats), fixed: { ...sketch.fixed, timeout: this.ground.timeout * PATIENCE } };
    if (!isWrongAnswer(sighting.symptom)) return whole;
    // Only the answer is compared, so that the case passes however the bug is fixed.
    const [reference] = this.ground.sketchOf([canaryStep(this.ground.canary.code)]).steps;
    const steps = [...(reference ? [reference] : []), ...whole.steps].map((step) => {
      const ignore = step.title === CANARY ? ["execution_count"] : ["iopub", "reply", "stdin"];
      return { ...step, options: { ...step.options, ignore, expect: "any" } };
    });
    return { ...whole, steps };
  }

  /**
   * Writes an `.expected` with the right answer, taken from the case's first step. Without it the case would not fail.
   */
  async approveRightAnswer(fault: Fault): Promise<void> {
    if (!isWrongAnswer(fault.sighting.symptom) || fault.hasExpected) return;
    fault.hasExpected = true;
    const run = await this.ground.benchWith({}).attempt(this.caseOf(fault));
    const { transcript } = run?.sides[0] ?? {};
    const [right] = transcript?.steps ?? [];
    if (!transcript || !right) return;
    const steps = transcript.steps.map((step) =>
      step.title === CANARY ? right : { ...step, outcome: undefined, fault: undefined },
    );
    createExpected(fault.file.file, writeTranscript({ ...transcript, steps }));
  }
}
