import { approve } from "../approval/approve.js";
import { assess } from "../approval/pending.js";
import { displayPath } from "../base/files.js";
import type { Finding } from "../conformance/findings.js";
import { type CaseResult, isFailure } from "../results/results.js";
import { breaksMust, judgeAgainst } from "../results/verdict.js";
import type { Expected } from "../store/expected.js";
import type { CaseFiles } from "../store/names.js";
import { type Output, writeOutput } from "../store/output.js";
import type { Case } from "../suite/case.js";
import { writeTranscript } from "../transcript/write.js";
import type { Transcribed } from "./transcribe.js";

export interface ConcludeOptions {
  /** Fails a case that has a `must` finding. */
  strict?: boolean;
  /** Approves each output that `golden approve` would. */
  update?: boolean;
  /** Puts each transcript's text in its result. */
  keepTranscripts?: boolean;
}

/** Writes a recording as the case's `.output`, and gives the verdict. */
export function conclude(
  { testCase, take, transcript: recorded }: Transcribed,
  findings: Finding[],
  files: CaseFiles,
  expected: Expected | undefined,
  options: ConcludeOptions,
): CaseResult {
  const transcript = { ...recorded, variant: recorded.golden > 1 ? files.variant : undefined };
  const text = writeTranscript(transcript);
  const failsStrict = options.strict === true && breaksMust({ findings });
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
    format: transcript.golden,
    log: (needsLog && take.recording.log) || undefined,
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
  const approval = approve(assess(() => testCase, files, expected, output, displayPath(files.output)));
  if (approval.kind === "unchanged") return result;
  if (approval.kind !== "approved") return { ...result, status: "error", error: "file", reason: approval.reason };
  return { ...result, status: "passed", changes: [], error: undefined, reason: undefined, updated: true };
}
