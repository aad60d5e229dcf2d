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

export interface RunnerOptions {
  /** The seconds that each step may take. It overrides every setting. */
  timeout?: number;
  recording?: RecordOptions;
  /** Finds the symptoms when there is one side. With two sides, the symptoms are their differences. */
  symptomsOf?(recorded: Weighed, findings: Finding[], trialCase: TrialCase): Symptom[] | Promise<Symptom[]>;
}

/** Runs each case as if it were saved as `file`, so that the settings of that folder apply. */
export class TrialRunner {
  kernelsStarted = 0;
  readonly sides: Side[];
  private readonly trials: Trials;
  private readonly options: RunnerOptions;
  private readonly file: string;
  private readonly config: CaseFile["config"];

  constructor(file: string, sides: Side[], trials: Trials, options: RunnerOptions) {
    this.sides = sides;
    this.trials = trials;
    this.options = options;
    this.file = file;
    this.config = configReader()(path.dirname(file));
  }

  caseOf(trialCase: TrialCase): Case {
    return generatedCase(this.file, textOf(trialCase), this.options.timeout, this.config);
  }

  async run(trialCase: TrialCase): Promise<Trial> {
    const testCase = this.caseOf(trialCase);
    const { recording, symptomsOf = symptomsOfOneKernel } = this.options;
    const sides: Weighed[] = [];
    for (const { choice, knownFolders } of this.sides) {
      this.kernelsStarted++;
      const { recordings } = await recordTrials(testCase, this.trials.on(choice, knownFolders), 1, recording);
      sides.push(recordings[0]);
    }
    // After Ctrl-C, golden kills the kernels itself. Wait for the exit, so that such a death is not taken for a
    // symptom.
    if (isStopping()) await new Promise(() => {});
    if (!isNonEmpty(sides)) throw new Error("a trial needs a kernel");
    const [one, other] = sides;
    if (other) {
      const symptoms = differencesOf(displayPath(testCase.file), [one.transcript, other.transcript], trialCase);
      return { trialCase, testCase, sides, symptoms };
    }
    const findings = (await quotedFindings(one.recording)).filter(
      ({ name }) => !testCase.settings.allow.includes(name),
    );
    const symptoms = recording?.signal?.aborted ? [] : await symptomsOf(one, findings, trialCase);
    return { trialCase, testCase, sides, symptoms };
  }

  /** Like `run`, but gives `undefined` if the case is invalid, or has lost a setting that its kernel needs to start. */
  async attempt(trialCase: TrialCase): Promise<Trial | undefined> {
    return this.run(trialCase).catch((error: unknown) => {
      if (error instanceof UsageError || error instanceof StartError) return undefined;
      throw error;
    });
  }
}
