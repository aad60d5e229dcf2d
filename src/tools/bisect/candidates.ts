import { appendFileSync, mkdirSync, mkdtempSync, readdirSync, rmdirSync, rmSync } from "node:fs";
import path from "node:path";
import { StartError } from "../../base/errors.js";
import { cacheFolder, displayPath } from "../../base/files.js";
import { mapLimit } from "../../base/pool.js";
import type { Case } from "../../case/case.js";
import type { Transcripts } from "../../judge/compare/differences.js";
import { judgedPart, referenceOf } from "../../judge/reference.js";
import type { KernelSpec } from "../../jupyter/kernel/spec/spec.js";
import { AS_NEEDED } from "../../run/plan.js";
import { onFreshKernels } from "../../run/record.js";
import { recordByPlan } from "../../run/transcribe.js";
import { peekExpected } from "../../store/expected.js";
import { filesOf } from "../../store/names.js";
import { type Built, type History, Unusable } from "./history.js";
import { PicturePool } from "./pictures.js";

/** What each case's kernel printed, by the path of the case. */
type Logs = Map<string, string>;

/** A candidate that was built, with the transcripts of the cases on it. */
export interface Recorded {
  transcripts: Transcripts;
  logs: Logs;
  /** The name by which a bug report's script starts the kernel. A kernel in a browser has no such name. */
  kernel: string | KernelSpec;
  /** Records the cases a second time. It works only until the next candidate is built. */
  again(): Promise<Transcripts>;
}

/** A candidate was recorded, or else it could not be built or started. */
type CandidateOutcome = Recorded | { reason: string; log: string };

/** Builds each candidate at most once, and keeps the log of any that fails. */
export class Candidates {
  /** The cases to run; they narrow to those that differ once that is known. */
  cases: Case[];
  readonly done = new Map<string, CandidateOutcome>();
  private readonly history: History;
  private readonly jobs: number;
  private readonly logs: string;
  private readonly pictures = new PicturePool();

  constructor(history: History, cases: Case[], jobs: number) {
    this.history = history;
    this.cases = cases;
    this.jobs = jobs;
    mkdirSync(path.join(cacheFolder(), "logs"), { recursive: true });
    this.logs = mkdtempSync(path.join(cacheFolder(), "logs", "bisect-"));
  }

  async of(candidate: string): Promise<CandidateOutcome> {
    const outcome = this.done.get(candidate) ?? (await this.attempt(candidate));
    this.done.set(candidate, outcome);
    return outcome;
  }

  private async attempt(candidate: string): Promise<CandidateOutcome> {
    const name = this.history
      .label(candidate)
      .replace(/[^\w.-]/g, "_")
      .slice(0, 60);
    const log = path.join(this.logs, `${this.done.size + 1}-${name}.log`);
    try {
      const built = await this.history.build(candidate, log);
      const logs: Logs = new Map();
      const transcripts = await this.record(built, logs);
      rmSync(log, { force: true });
      return {
        transcripts,
        logs,
        kernel: built.spec.inBrowser ? built.spec : built.spec.name,
        again: () => this.record(built),
      };
    } catch (error) {
      if (!(error instanceof Unusable || error instanceof StartError)) throw error;
      appendFileSync(log, `${error.message}\n${error instanceof StartError ? `${error.log}\n` : ""}`);
      return { reason: error.message, log };
    }
  }

  private async record({ spec, knownFolders }: Built, logs?: Logs): Promise<Transcripts> {
    const entries = await mapLimit(this.cases, this.jobs, async (testCase) => {
      const isHeld = testCase.settings.against !== "expected";
      const reference = referenceOf(testCase, isHeld ? undefined : peekExpected(filesOf(testCase.file)));
      const recordOnce = onFreshKernels({ spec }, knownFolders);
      const [weighed] = (await recordByPlan({ testCase, reference }, AS_NEEDED, recordOnce)).recordings;
      const transcript = await judgedPart(reference, weighed);
      const file = displayPath(testCase.file);
      logs?.set(file, weighed.recording.log);
      return [file, this.pictures.unify(file, transcript)] as const;
    });
    return new Map(entries);
  }

  close(): void {
    if (readdirSync(this.logs).length === 0) rmdirSync(this.logs);
  }
}
