import { displayPath } from "../base/files.js";
import { unlessEmpty } from "../base/lists.js";
import type { Environment } from "../case/transcript/types.js";
import { writeTranscript } from "../case/transcript/write.js";
import type { Finding } from "../judge/findings/findings.js";
import { type CaseResult, isFailure } from "../judge/results/results.js";
import { breaksMust, judgeAgainst } from "../judge/results/verdict.js";
import type { Recording } from "../record/exchange.js";
import { formatOf } from "../record/formats/formats.js";
import { readableTranscript } from "../store/expected.js";
import { writeOutput } from "../store/output.js";
import type { Snapshot } from "../store/snapshot.js";
import { approve } from "./approval/approve.js";
import { assess, type Pending } from "./approval/pending.js";
import type { Weighed } from "./transcribe.js";

export interface ConcludeOptions {
  /** Fails a case that has a `must` finding. */
  strict?: boolean;
  /** Approves each output that `golden approve` would. */
  update?: boolean;
  /** Puts each transcript's text in its result. */
  keepTranscripts?: boolean;
}

/** Gives the verdict on a recording, and writes it as the case's `.output`. */
export function conclude(
  snapshot: Snapshot,
  weighed: Weighed,
  findings: Finding[],
  options: ConcludeOptions,
): CaseResult {
  const { files, expected } = snapshot;
  const { testCase, recording } = weighed;
  const variant = formatOf(testCase.format).namesVariant ? files.variant : undefined;
  // The kernel of a case that passes is not asked, so its output has the environment that was approved.
  const environment = weighed.transcript.environment ?? approvedEnvironment(snapshot, weighed);
  const transcript = { ...weighed.transcript, variant, environment };
  const text = writeTranscript(transcript);
  const judged = judgeAgainst(expected, { transcript, text }, testCase, displayPath(files.input));
  const failsStrict = options.strict === true && breaksMust({ findings });

  const output = writeOutput(files, text, expected, failsStrict);
  const isUpdatable = options.update && isFailure(judged) && judged.faults.length === 0;
  const result = isUpdatable ? updated(judged, assess(snapshot, output, displayPath(files.output), testCase)) : judged;
  return {
    ...withFindings(result, findings, recording, options),
    format: transcript.golden,
    output: displayPath(files.output),
    transcript: options.keepTranscripts ? text : undefined,
  };
}

/** Adds what the recording has to say beside its transcript. */
export function withFindings(
  result: CaseResult,
  findings: Finding[],
  recording: Recording,
  { strict }: ConcludeOptions,
): CaseResult {
  const status = strict && breaksMust({ findings }) && result.status === "passed" ? "failed" : result.status;
  const needsLog = result.faults.length > 0 || (breaksMust({ findings }) && status !== "passed");
  const own = new Map(recording.warnings.map((warning) => [warning.message, warning])).values();
  const warnings = unlessEmpty([...(result.warnings ?? []), ...own]);
  return { ...result, status, findings, warnings, log: (needsLog && recording.log) || undefined };
}

function approvedEnvironment({ expected }: Snapshot, { testCase, recording }: Weighed): Environment | undefined {
  return testCase.hasProbes && recording.isUnasked ? readableTranscript(expected)?.environment : undefined;
}

function updated(result: CaseResult, pending: Pending): CaseResult {
  const approval = approve(pending);
  if (approval.kind === "unchanged") return result;
  if (approval.kind !== "approved") return { ...result, status: "error", error: "file", reason: approval.reason };
  return {
    ...result,
    status: "passed",
    changes: [],
    environment: undefined,
    tolerance: undefined,
    error: undefined,
    reason: undefined,
    updated: true,
  };
}
