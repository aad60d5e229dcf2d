// Confirms a bug that a generated case has shown, and finds the smallest case that shows it.

import { codePointCount } from "../../base/code-points.js";
import { writeTranscript } from "../../case/transcript/write.js";
import { asNumber, canonical, getString } from "../../jupyter/protocol/json.js";
import { createExpected } from "../../store/inputs.js";
import { isLookUp } from "../generated/steps.js";
import { repeatUntil } from "../generated/trials.js";
import { isAlways, minimize, type Rate, rateIn, type Sighting, sightingIn } from "../shrink/minimize.js";
import { runTrial, type Trial, unlessInvalid } from "../shrink/runner.js";
import type { TrialCase, TrialStep } from "../shrink/trial-case.js";
import type { BugFile } from "./out.js";
import { HEALTH_CHECK_TITLE, healthCheckStep, isWrongAnswer } from "./symptoms.js";
import { runOnTarget, type Target } from "./target.js";

/** A symptom that a generated case has shown, and how far it has been followed. */
export interface Bug {
  sighting: Sighting;
  /** The steps that show the bug. The written case has them `repeats` times in a row. */
  trialCase: TrialCase;
  repeats: number;
  /** The scene in which the bug showed. That scene alone is tried first. */
  scene: TrialCase;
  state: "seen" | "repeated" | "shrunk";
  /** How often the written case shows the bug. Absent until that has been measured. */
  rate?: Rate;
  file: BugFile;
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

function repeated(trialCase: TrialCase, repeats: number): TrialCase {
  return { ...trialCase, steps: Array.from({ length: repeats }, () => trialCase.steps).flat() };
}

const hasRace = ({ steps }: TrialCase): boolean =>
  steps.some(({ options }) => "queue" in options || "interrupt_after" in options);

/** Shrinking must not make a request that no front end would send. */
function isValid({ kind, options, lines }: TrialStep): boolean {
  const code = getString(options, "code") ?? lines.join("\n");
  const isBare = kind === "request" && lines.length === 0 && options.channel !== "control";
  return !isBare && (asNumber(options.cursor_pos) ?? 0) <= codePointCount(code);
}

const hasOtherCode = (candidate: TrialCase, { steps }: TrialCase): boolean =>
  candidate.steps.some(
    ({ origin, lines }) => lines.length !== steps.find((step) => step.origin === origin)?.lines.length,
  );

/**
 * True if the bugs are the same death after the same steps, and differ only in their last step. For example, ILua exits
 * a moment after an empty cell, so whichever request comes next gets the blame.
 */
export function areOneDeath(...bugs: Bug[]): boolean {
  const keys = bugs.map(({ state, trialCase, sighting: { trial, symptom } }) => {
    const { outcome, fault } = trial.sides[0].transcript.steps[symptom.step ?? -1] ?? {};
    const before = trialCase.steps.slice(0, -1).map(({ kind, options, lines }) => [kind, options, lines]);
    return state === "shrunk" && outcome === "death" && before.length > 0
      ? canonical([fault ?? "", before])
      : undefined;
  });
  return keys.every((key) => key !== undefined && key === keys[0]);
}

export class Reproducer {
  private readonly target: Target;
  private readonly signal: AbortSignal;

  constructor(target: Target, signal: AbortSignal) {
    this.target = target;
    this.signal = signal;
  }

  private attempt(trialCase: TrialCase, repeats: number, timeout = this.target.timeout): Promise<Trial | undefined> {
    if (this.signal.aborted || !trialCase.steps.every(isValid)) return Promise.resolve(undefined);
    // A wrong answer may be caused by an earlier fault, so only a repeated case stops at its first fault.
    const afterFault = repeats > 1 ? "stop" : undefined;
    const recording = { afterFault, passesIgnored: true, signal: this.signal } as const;
    return unlessInvalid(runOnTarget(this.target, repeated(trialCase, repeats), recording, timeout));
  }

  /** Tries the bug again in fresh kernels, and says whether it showed. */
  async repeat(bug: Bug): Promise<boolean> {
    const { scene, trialCase } = bug;
    const ways: [TrialCase, number][] = [
      [scene, 1],
      ...(hasRace(scene) ? [[scene, REPEATS] as [TrialCase, number]] : []),
      [trialCase, 1],
      [trialCase, 1],
    ];
    const { trial, symptom } = bug.sighting;
    const mayBeSlow = isLookUp(trial.testCase.steps[symptom.step ?? -1]?.kind);
    const timeout = Math.max(this.target.timeout, mayBeSlow ? LOOK_UP_SECONDS : 0);
    for (const [candidate, repeats] of ways) {
      const sighting = sightingIn(await this.attempt(candidate, repeats, timeout), bug.sighting.symptom.key);
      if (!sighting) continue;
      this.save(Object.assign(bug, { sighting, trialCase: candidate, repeats, state: "repeated" }));
      return true;
    }
    return false;
  }

  /** Shrinks the case, and says whether the bug still shows at the end. */
  async shrink(bug: Bug): Promise<boolean> {
    const { trialCase, sighting } = bug;
    // Cutting code can make a race much rarer, which would give a poor case. So such a cut must show the bug twice.
    const attempt = async (candidate: TrialCase): Promise<Trial | undefined> => {
      const trial = await this.attempt(candidate, bug.repeats);
      const needsTwo =
        hasRace(candidate) && sightingIn(trial, sighting.symptom.key) && hasOtherCode(candidate, bug.trialCase);
      return needsTwo ? this.attempt(candidate, bug.repeats) : trial;
    };
    const onBetter = (better: TrialCase, seen: Sighting): void =>
      this.save(Object.assign(bug, { trialCase: better, sighting: seen }));
    await minimize(trialCase, sighting, { attempt, tries: 1, jobs: 1, deadline: Number.POSITIVE_INFINITY, onBetter });
    let rate = await this.measure(bug);
    if (!isAlways(rate) && bug.repeats === 1 && !this.signal.aborted) {
      bug.repeats = REPEATS;
      rate = await this.measure(bug);
    }
    if (rate.shown === 0 && bug.trialCase !== trialCase && !this.signal.aborted)
      rate = await this.measure(Object.assign(bug, { trialCase, sighting }));
    const isDone = !this.signal.aborted;
    this.save(Object.assign(bug, isDone && { rate, state: "shrunk" }));
    return !isDone || rate.shown > 0;
  }

  /**
   * Runs the case once or twice, with the longer timeout until the bug has shown. One trial is enough if it shows a bug
   * that has no race, or if it misses while the steps are not yet repeated.
   */
  private async measure({ trialCase, repeats, sighting }: Bug): Promise<Rate> {
    const isEnough = (runs: (Trial | undefined)[]): boolean =>
      runs.length >= 2 || (isAlways(rateIn(runs, sighting.symptom)) ? !hasRace(trialCase) : repeats === 1);
    const runs = await repeatUntil(isEnough, (earlier) => {
      const hasShown = rateIn(earlier, sighting.symptom).shown > 0;
      return this.attempt(trialCase, repeats, this.target.timeout * (hasShown ? 1 : PATIENCE));
    });
    return rateIn(runs, sighting.symptom);
  }

  save(bug: Bug): void {
    const { summary } = bug.sighting.symptom;
    const remarks = bug.repeats > 1 ? [`It shows only sometimes, so the steps stand ${bug.repeats} times.`] : [];
    bug.file.write(this.caseOf(bug), [summary.title, ...remarks]);
  }

  /** The bug's case, as it is written. */
  private caseOf({ trialCase, repeats, sighting }: Bug): TrialCase {
    const whole = {
      ...repeated(trialCase, repeats),
      fixed: { ...trialCase.fixed, timeout: this.target.timeout * PATIENCE },
    };
    if (!isWrongAnswer(sighting.symptom)) return whole;
    // Only the answer is compared, so that the case passes however the bug is fixed.
    const [reference] = this.target.trialCaseOf([healthCheckStep(this.target.healthCheck.code)]).steps;
    const steps = [...(reference ? [reference] : []), ...whole.steps].map((step) => {
      const ignore = step.title === HEALTH_CHECK_TITLE ? ["execution_count"] : ["iopub", "reply", "stdin"];
      return { ...step, options: { ...step.options, ignore, expect: "any" } };
    });
    return { ...whole, steps };
  }

  /**
   * Writes an `.expected` with the right answer, taken from the case's first step. Without it the case would not fail.
   */
  async approveRightAnswer(bug: Bug): Promise<void> {
    if (!isWrongAnswer(bug.sighting.symptom) || bug.hasExpected) return;
    bug.hasExpected = true;
    const trial = await unlessInvalid(runTrial(this.target.setup, this.caseOf(bug)));
    const { transcript } = trial?.sides[0] ?? {};
    const [right] = transcript?.steps ?? [];
    if (!transcript || !right) return;
    const steps = transcript.steps.map((step) =>
      step.title === HEALTH_CHECK_TITLE ? right : { ...step, outcome: undefined, fault: undefined },
    );
    createExpected(bug.file.file, writeTranscript({ ...transcript, steps }));
  }
}
