import path from "node:path";
import { isStopping } from "../../base/cleanup.js";
import { StartError, UsageError } from "../../base/errors.js";
import { displayPath } from "../../base/files.js";
import { isNonEmpty, type NonEmpty } from "../../base/lists.js";
import { type Case, type CaseFile, caseIn } from "../../case/case.js";
import { configReader } from "../../case/config.js";
import { type Finding, quotedFindings } from "../../judge/findings/findings.js";
import { expectedReference } from "../../judge/reference.js";
import type { KnownFolder } from "../../jupyter/kernel/kernel.js";
import { NEWEST } from "../../record/formats/formats.js";
import type { RecordOptions } from "../../record/record.js";
import type { KernelChoice } from "../../run/kernels.js";
import { trialPlan } from "../../run/plan.js";
import { recordByPlan, type Weighed } from "../../run/transcribe.js";
import type { Trials } from "../../run/trials.js";
import { type Sketch, textOf } from "./sketch.js";
import { differencesOf, faultsOf, type Symptom } from "./symptoms.js";

export interface Side {
  choice: KernelChoice;
  knownFolders?: KnownFolder[];
}

/** What came of running a candidate once on each side. */
export interface Run {
  sketch: Sketch;
  testCase: Case;
  sides: NonEmpty<Weighed>;
  symptoms: Symptom[];
}

export interface BenchOptions {
  /** Seconds for each step, over every setting. */
  timeout?: number;
  recording?: RecordOptions;
  /** What counts as a symptom of one kernel. */
  symptomsOf?(recorded: Weighed, findings: Finding[], sketch: Sketch): Symptom[] | Promise<Symptom[]>;
}

/** Runs candidates as the file that they are to become. */
export class Bench {
  kernelsStarted = 0;
  readonly sides: Side[];
  private readonly trials: Trials;
  private readonly options: BenchOptions;
  private readonly input: Omit<CaseFile, "bytes">;

  constructor(file: string, sides: Side[], trials: Trials, options: BenchOptions) {
    this.sides = sides;
    this.trials = trials;
    this.options = options;
    this.input = { file, config: configReader()(path.dirname(file)), flags: { timeout: options.timeout } };
  }

  caseOf(sketch: Sketch): Case {
    return caseIn(NEWEST, { ...this.input, bytes: Buffer.from(textOf(sketch)) });
  }

  async run(sketch: Sketch): Promise<Run> {
    const testCase = this.caseOf(sketch);
    const { recording, symptomsOf = faultsOf } = this.options;
    const sides: Weighed[] = [];
    for (const { choice, knownFolders } of this.sides) {
      this.kernelsStarted++;
      const recordOnce = this.trials.on(choice, knownFolders);
      const subject = { testCase, reference: expectedReference(undefined) };
      const { recordings } = await recordByPlan(subject, trialPlan(1), (each, own) =>
        recordOnce(each, { ...own, ...recording }),
      );
      sides.push(recordings[0]);
    }
    // A kernel that dies now was killed by us.
    if (isStopping()) await new Promise(() => {});
    if (!isNonEmpty(sides)) throw new Error("a bench needs a kernel");
    const [one, other] = sides;
    if (other) {
      const symptoms = differencesOf(displayPath(testCase.file), [one.transcript, other.transcript], sketch);
      return { sketch, testCase, sides, symptoms };
    }
    const findings = (await quotedFindings(one.recording)).filter(
      ({ name }) => !testCase.settings.allow.includes(name),
    );
    return {
      sketch,
      testCase,
      sides,
      symptoms: recording?.signal?.aborted ? [] : await symptomsOf(one, findings, sketch),
    };
  }

  /** Nothing if the candidate is no valid case, or has lost a setting that its kernel needs. */
  async attempt(sketch: Sketch): Promise<Run | undefined> {
    return this.run(sketch).catch((error: unknown) => {
      if (error instanceof UsageError || error instanceof StartError) return undefined;
      throw error;
    });
  }
}
