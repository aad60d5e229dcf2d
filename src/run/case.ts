import { approve } from "../approval/approve.js";
import { assess } from "../approval/pending.js";
import { isStopping } from "../base/cleanup.js";
import { StartError } from "../base/errors.js";
import { displayPath } from "../base/files.js";
import { interruptibly } from "../base/signals.js";
import { type CaseResult, emptyResult, isFailure } from "../results/results.js";
import { breaksMust, errorResult, judgeAgainst } from "../results/verdict.js";
import { findVariations } from "../stability/variations.js";
import { type Expected, readExpected } from "../store/expected.js";
import type { CaseFiles } from "../store/names.js";
import { type Output, writeOutput } from "../store/output.js";
import type { Case } from "../suite/case.js";
import type { RecordedStep } from "../transcript/types.js";
import { writeTranscript } from "../transcript/write.js";
import { isChosen, type KernelChoice } from "./kernels.js";
import type { Transcribed } from "./transcribe.js";

export interface CaseOptions extends KernelChoice {
  repeat?: number;
  requireKernels?: boolean;
  /** Fails a case that has a `must` finding. */
  strict?: boolean;
  /** Approves each output that `golden approve` would. */
  update?: boolean;
  /** Puts each transcript's text in its result. */
  keepTranscripts?: boolean;
}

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
    const recordings: Recordings = [await recordOnce()];
    while (recordings.length < (options.repeat ?? 1)) recordings.push(await recordOnce());
    if (isStopping()) return emptyResult(path, "skipped", { reason: "interrupted" });
    return await interruptibly(() => conclude(testCase, files, options, recordings), recordings[0].recording.bytes);
  } catch (error) {
    const maySkip = testCase.settings.optional && !options.requireKernels && !isChosen(options);
    if (error instanceof StartError && error.missing && maySkip) {
      return emptyResult(path, "skipped", { reason: `optional, and ${error.message}` });
    }
    return errorResult(path, error);
  }
}

type Recordings = [Transcribed, ...Transcribed[]];

function conclude(testCase: Case, files: CaseFiles, options: CaseOptions, recordings: Recordings): CaseResult {
  const [{ transcript, findings, recording }, ...others] = recordings;
  const variations = findVariations(testCase, [transcript, ...others.map((other) => other.transcript)]);
  // The fault goes into the output, so that `approve` refuses a transcript that will not come again.
  for (const { step } of variations) (transcript.steps[step] as RecordedStep).fault ??= "it varies between runs";

  const failsStrict = options.strict === true && breaksMust({ findings });
  const expected = readExpected(files);
  const text = writeTranscript(transcript);
  const output = writeOutput(files, text, expected, failsStrict);
  const judged = judgeAgainst(expected, { transcript, text }, testCase, displayPath(files.input));
  const isUpdatable = options.update && isFailure(judged) && judged.faults.length === 0;
  const result = isUpdatable ? update(judged, testCase, files, expected, output) : judged;
  const status = failsStrict && result.status === "passed" ? "failed" : result.status;
  const needsLog = result.faults.length > 0 || (breaksMust({ findings }) && status !== "passed");
  return {
    ...result,
    status,
    findings,
    variations: variations.length > 0 ? variations : undefined,
    log: (needsLog && recording.log) || undefined,
    output: displayPath(files.output),
    transcript: options.keepTranscripts ? text : undefined,
  };
}

function update(
  result: CaseResult,
  testCase: Case,
  files: CaseFiles,
  expected: Expected | undefined,
  output: Output,
): CaseResult {
  const approval = approve(assess(testCase, files, expected, output, displayPath(files.output)));
  if (approval.kind === "unchanged") return result;
  if (approval.kind !== "approved") return { ...result, status: "error", error: "file", reason: approval.reason };
  return { ...result, status: "passed", changes: [], error: undefined, reason: undefined, updated: true };
}
