import { isStopping } from "../base/cleanup.js";
import { StartError, UsageError } from "../base/errors.js";
import { displayPath, writeAtomic } from "../base/files.js";
import { type CaseResult, emptyResult } from "../results/results.js";
import { errorResult, judgeAgainstExpected } from "../results/verdict.js";
import { findVariations } from "../stability/variations.js";
import type { CaseFiles } from "../store/names.js";
import type { Case } from "../suite/case.js";
import type { RecordedStep, Transcript } from "../transcript/types.js";
import { writeTranscript } from "../transcript/write.js";
import { isChosen, type KernelChoice } from "./kernels.js";
import type { Transcribed } from "./transcribe.js";

export interface CaseOptions extends KernelChoice {
  repeat?: number;
  requireKernels?: boolean;
  /** Fails a case that has a `must` finding. */
  strict?: boolean;
  /** Puts each transcript's text in its result. */
  keepTranscripts?: boolean;
}

export const OUT_DIR_HINT = "; --out-dir DIR puts the outputs elsewhere";

export function skipReason({ settings, steps }: Case): string | undefined {
  return settings.skip || (steps.every(({ skip }) => skip) ? steps[0]?.skip : undefined);
}

/** Records a case, writes its `.output` and compares it with its `.expected`. */
export async function runCase(
  testCase: Case,
  files: CaseFiles,
  options: CaseOptions,
  recordOnce: () => Promise<Transcribed>,
): Promise<CaseResult> {
  const path = displayPath(files.input);
  try {
    const first = await recordOnce();
    const transcripts: [Transcript, ...Transcript[]] = [first.transcript];
    while (transcripts.length < (options.repeat ?? 1)) transcripts.push((await recordOnce()).transcript);
    const variations = findVariations(testCase, transcripts);
    // The fault goes into the output, so that `approve` refuses a transcript that will not come again.
    for (const { step } of variations)
      (first.transcript.steps[step] as RecordedStep).fault ??= "it varies between runs";

    if (isStopping()) return emptyResult(path, "skipped", { reason: "interrupted" });
    const text = writeTranscript(first.transcript);
    writeOutput(files.output, text);
    const result = judgeAgainstExpected(testCase, files, first.transcript, text);
    const breaksMust = first.findings.some(({ level }) => level === "must");
    const status = options.strict && breaksMust && result.status === "passed" ? "failed" : result.status;
    const needsLog = result.faults.length > 0 || (breaksMust && status !== "passed");
    return {
      ...result,
      status,
      findings: first.findings,
      variations: variations.length > 0 ? variations : undefined,
      log: (needsLog && first.recording.log) || undefined,
      output: displayPath(files.output),
      transcript: options.keepTranscripts ? text : undefined,
    };
  } catch (error) {
    const maySkip = testCase.settings.optional && !options.requireKernels && !isChosen(options);
    if (error instanceof StartError && error.missing && maySkip) {
      return emptyResult(path, "skipped", { reason: `optional, and ${error.message}` });
    }
    return errorResult(path, error);
  }
}

function writeOutput(file: string, text: string): void {
  try {
    writeAtomic(file, text);
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(error.message + OUT_DIR_HINT) : error;
  }
}
