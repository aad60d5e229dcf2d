// From a fault that a generated case has shown to the smallest case that shows it.

import { codePointCount } from "../../base/code-points.js";
import { writeTranscript } from "../../case/transcript/write.js";
import { asNumber, canonical, getString } from "../../jupyter/protocol/json.js";
import { createExpected } from "../../store/inputs.js";
import type { Run } from "../shrink/bench.js";
import { minimize, type Rate, type Sighting, sightingIn } from "../shrink/minimize.js";
import type { Sketch, SketchStep } from "../shrink/sketch.js";
import { CANARY, canaryStep, faultsIn, isWrongAnswer } from "./faults.js";
import type { Ground } from "./ground.js";
import type { FaultFile } from "./out.js";

export interface Fault {
  sighting: Sighting;
  /** The steps that show it. In its case they stand `repeats` times. */
  sketch: Sketch;
  repeats: number;
  /** Where to look for it first: the scene that showed it. */
  scene: Sketch;
  state: "seen" | "repeated" | "shrunk";
  /** Of its case, once that has been run as it is written. */
  rate?: Rate;
  file: FaultFile;
  hasExpected?: boolean;
}

/** A race that is lost in one try of four is then missed by one run in a hundred, at the cost of one kernel. */
export const REPEATS = 16;

/** A hang must last so many times as long in the end, so that a slow moment of the machine is not reported. */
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

/** ILua exits a moment after an empty cell, so whichever request comes next gets the blame. */
export function areOneDeath(...faults: Fault[]): boolean {
  const causes = faults.map(({ state, sketch, sighting: { run, symptom } }) => {
    const { outcome, fault } = run.sides[0].transcript.steps[symptom.step ?? -1] ?? {};
    const before = sketch.steps.slice(0, -1).map(({ kind, options, lines }) => [kind, options, lines]);
    return state === "shrunk" && outcome === "death" && before.length > 0
      ? canonical([fault ?? "", before])
      : undefined;
  });
  return causes.every((cause) => cause !== undefined && cause === causes[0]);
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
      // A wrong answer may need the fault before it.
      recording: { afterFault: repeats > 1 ? "stop" : undefined, passesIgnored: true, signal: this.signal },
      symptomsOf: (recorded, findings) => faultsIn(recorded, findings, canary, abilities.samples),
    });
    return bench.attempt(repeated(sketch, repeats));
  }

  /** Looks for the fault in a fresh kernel; says whether it is there. */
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

  /** Says whether the fault is still there at the end. */
  async shrink(fault: Fault): Promise<boolean> {
    const { sketch, sighting } = fault;
    // A race that is hardly ever lost shows now and then too, and would make a poor case.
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
    if (rate.shown < rate.runs && fault.repeats === 1 && !this.signal.aborted) {
      fault.repeats = REPEATS;
      rate = await this.measure(fault);
    }
    if (rate.shown === 0 && fault.sketch !== sketch && !this.signal.aborted)
      rate = await this.measure(Object.assign(fault, { sketch, sighting }));
    const isDone = !this.signal.aborted;
    this.save(Object.assign(fault, isDone && { rate, state: "shrunk" }));
    return !isDone || rate.shown > 0;
  }

  /** A fault with no race in it that has shown in each trial needs one more run, at the longer timeout. */
  private async measure({ sketch, repeats, sighting }: Fault): Promise<Rate> {
    const rate = { shown: 0, runs: 0 };
    while (rate.runs < (hasRace(sketch) || rate.shown < rate.runs ? 2 : 1)) {
      const run = await this.attempt(sketch, repeats, this.ground.timeout * (rate.shown > 0 ? 1 : PATIENCE));
      rate.runs++;
      rate.shown += Number(sightingIn(run, sighting.symptom.key) !== undefined);
      if (rate.shown < rate.runs && repeats === 1) break;
    }
    return rate;
  }

  save(fault: Fault): void {
    const { complaint } = fault.sighting.symptom;
    const remarks = fault.repeats > 1 ? [`It shows only sometimes, so the steps stand ${fault.repeats} times.`] : [];
    fault.file.write(this.caseOf(fault), [complaint.title, ...remarks]);
  }

  /** The fault's case, as it is written. */
  caseOf({ sketch, repeats, sighting }: Fault): Sketch {
    const whole = { ...repeated(sketch, repeats), fixed: { ...sketch.fixed, timeout: this.ground.timeout * PATIENCE } };
    if (!isWrongAnswer(sighting.symptom)) return whole;
    // Nothing but the answer is compared, so that the case passes however the fault is mended.
    const [reference] = this.ground.sketchOf([canaryStep(this.ground.canary.code)]).steps;
    const steps = [...(reference ? [reference] : []), ...whole.steps].map((step) => {
      const ignore = step.title === CANARY ? ["execution_count"] : ["iopub", "reply", "stdin"];
      return { ...step, options: { ...step.options, ignore, expect: "any" } };
    });
    return { ...whole, steps };
  }

  /** A wrong answer fails only against the right one, which the case's first step gives. */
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
