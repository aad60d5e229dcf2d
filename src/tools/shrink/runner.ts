import path from "node:path";
import { isStopping } from "../../base/cleanup.js";
import { StartError, UsageError } from "../../base/errors.js";
import { displayPath } from "../../base/files.js";
import { isNonEmpty, type NonEmpty } from "../../base/lists.js";
import type { Case, CaseFile } from "../../case/case.js";
import { configReader } from "../../case/config.js";
import { type Finding, quotedFindings } from "../../judge/findings/findings.js";
import type { KnownFolder } from "../../jupyter/kernel/kernel.js";
import type { RecordOptions } from "../../record/record.js";
import type { KernelChoice } from "../../run/kernels.js";
import type { Weighed } from "../../run/transcribe.js";
import type { Trials } from "../../run/trials.js";
import { generatedCase } from "../generated/steps.js";
import { recordTrials } from "../generated/trials.js";
import { differencesOf, type Symptom, symptomsOfOneKernel } from "./symptoms.js";
import { type TrialCase, textOf } from "./trial-case.js";

/** A kernel to run trials on. There are two sides when a difference between kernels is followed. */
export interface Side {
  choice: KernelChoice;
  knownFolders?: KnownFolder[];
}

/** One run of a case on each side, and the symptoms that it showed. */
export interface Trial {
  trialCase: TrialCase;
  testCase: Case;
  sides: NonEmpty<Weighed>;
  symptoms: Symptom[];
}

/** Where trials run. Each case is read as if it were saved as `file`, so that the settings of that folder apply. */
export interface TrialSetup {
  file: string;
  config: CaseFile["config"];
  sides: Side[];
  trials: Trials;
  /** Goes up with each kernel that a trial starts. */
  kernelsStarted: number;
}

export function setUpTrials(file: string, sides: Side[], trials: Trials): TrialSetup {
  return { file, config: configReader()(path.dirname(file)), sides, trials, kernelsStarted: 0 };
}

export interface TrialOptions {
  /** The seconds that each step may take. It overrides every setting. */
  timeout?: number;
  recording?: RecordOptions;
  /** Finds the symptoms when there is one side. With two sides, the symptoms are their differences. */
  symptomsOf?(recorded: Weighed, findings: Finding[], trialCase: TrialCase): Symptom[] | Promise<Symptom[]>;
}

export async function runTrial(setup: TrialSetup, trialCase: TrialCase, options: TrialOptions = {}): Promise<Trial> {
  const { timeout, recording, symptomsOf = symptomsOfOneKernel } = options;
  const testCase = generatedCase(setup.file, textOf(trialCase), timeout, setup.config);
  const sides: Weighed[] = [];
  for (const { choice, knownFolders } of setup.sides) {
    setup.kernelsStarted++;
    const { recordings } = await recordTrials(testCase, setup.trials.on(choice, knownFolders), 1, recording);
    sides.push(recordings[0]);
  }
  // After Ctrl-C, golden kills the kernels itself. Wait for the exit, so that such a death is not taken for a symptom.
  if (isStopping()) await new Promise(() => {});
  if (!isNonEmpty(sides)) throw new Error("a trial needs a kernel");
  const [one, other] = sides;
  if (other) {
    const symptoms = differencesOf(displayPath(testCase.file), [one.transcript, other.transcript], trialCase);
    return { trialCase, testCase, sides, symptoms };
  }
  const findings = (await quotedFindings(one.recording)).filter(({ name }) => !testCase.settings.allow.includes(name));
  const symptoms = recording?.signal?.aborted ? [] : await symptomsOf(one, findings, trialCase);
  return { trialCase, testCase, sides, symptoms };
}

/** Gives `undefined` if a cut has made the case invalid, or has removed a setting that the kernel needs to start. */
export const unlessInvalid = (trial: Promise<Trial>): Promise<Trial | undefined> =>
  trial.catch((error: unknown) => {
    if (error instanceof UsageError || error instanceof StartError) return undefined;
    throw error;
  });
