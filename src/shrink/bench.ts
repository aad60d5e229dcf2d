import path from "node:path";
import { isStopping } from "../base/cleanup.js";
import { StartError, UsageError } from "../base/errors.js";
import { displayPath } from "../base/files.js";
import { quotedFindings } from "../conformance/findings.js";
import { NEWEST } from "../edition/editions.js";
import type { KnownFolder } from "../kernel/kernel.js";
import type { KernelChoice } from "../run/kernels.js";
import { recordEnough, type Weighed } from "../run/transcribe.js";
import type { Trials } from "../run/trials.js";
import { type Case, type CaseFile, caseIn } from "../suite/case.js";
import { configReader } from "../suite/config.js";
import type { Transcript } from "../transcript/types.js";
import { type Sketch, textOf } from "./sketch.js";
import { differencesOf, faultsOf, type Symptom } from "./symptoms.js";

export interface Side {
  choice: KernelChoice;
  knownFolders?: KnownFolder[];
}

/** What came of running a candidate once on each side. */
export interface Run {
  testCase: Case;
  transcripts: Transcript[];
  symptoms: Symptom[];
}

/** Runs candidates as the file that they are to become. */
export class Bench {
  kernelsStarted = 0;
  private readonly file: string;
  private readonly sides: Side[];
  private readonly trials: Trials;
  private readonly input: Omit<CaseFile, "bytes">;

  constructor(file: string, sides: Side[], trials: Trials, timeout?: number) {
    this.file = file;
    this.sides = sides;
    this.trials = trials;
    this.input = { file, config: configReader()(path.dirname(file)), flags: { timeout } };
  }

  async run(sketch: Sketch): Promise<Run> {
    const testCase = caseIn(NEWEST, { ...this.input, bytes: Buffer.from(textOf(sketch)) });
    const recordings: Weighed[] = [];
    for (const { choice, knownFolders } of this.sides) {
      this.kernelsStarted++;
      const [first] = await recordEnough({ testCase }, this.trials.on(choice, knownFolders), {
        times: 1,
      });
      recordings.push(first);
    }
    // A kernel that dies now was killed by us.
    if (isStopping()) await new Promise(() => {});
    const [one, other] = recordings as [Weighed, Weighed?];
    const findings = other ? [] : await quotedFindings(one.recording);
    const allowed: string[] = testCase.settings.allow;
    const symptoms = other
      ? differencesOf(displayPath(this.file), [one.transcript, other.transcript], sketch)
      : faultsOf(
          one.transcript,
          findings.filter(({ name }) => !allowed.includes(name)),
          sketch,
        );
    return { testCase, transcripts: recordings.map(({ transcript }) => transcript), symptoms };
  }

  /** Nothing if the candidate is no valid case, or has lost a setting that its kernel needs. */
  async attempt(sketch: Sketch): Promise<Run | undefined> {
    return this.run(sketch).catch((error: unknown) => {
      if (error instanceof UsageError || error instanceof StartError) return undefined;
      throw error;
    });
  }
}
