// The end of a case's run: the verdict, and the `.output` and the approval if the plan has them.
import { displayPath } from "../base/files.js";
import { unlessEmpty } from "../base/lists.js";
import { interruptibly } from "../base/signals.js";
import type { Environment } from "../case/transcript/types.js";
import { writeTranscript } from "../case/transcript/write.js";
import type { Finding } from "../judge/findings/findings.js";
import { referenceOf, type Transcribed } from "../judge/reference.js";
import { type CaseResult, isFailure } from "../judge/results/results.js";
import { breaksMust, holdAgainst } from "../judge/results/verdict.js";
import { unlessSkipped } from "../judge/skip.js";
import type { Recording } from "../record/exchange.js";
import { formatOf } from "../record/formats/formats.js";
import { readableTranscript } from "../store/expected.js";
import { writeOutput } from "../store/output.js";
import type { Snapshot } from "../store/snapshot.js";
import { approve } from "./approval/approve.js";
import { assess, type Pending } from "./approval/pending.js";
import type { Plan } from "./plan.js";

export interface ConcludeOptions {
  /** Fails a case that has a `must` finding. */
  strict?: boolean;
  /** Puts each transcript's text in its result. */
  keepTranscripts?: boolean;
}

export async function conclude(
  snapshot: Snapshot,
  recorded: Transcribed,
  findings: Finding[],
  { against, writes, hasOwnParameters }: Plan,
  { strict = false, keepTranscripts }: ConcludeOptions,
): Promise<CaseResult> {
  const { files, expected } = snapshot;
  const { testCase, recording } = recorded;
  const variant = formatOf(testCase.format).namesVariant ? files.variant : undefined;
  // The kernel of a case that passes is not asked for its environment, so the output repeats the approved environment.
  const environment = recorded.transcript.environment ?? approvedEnvironment(snapshot, recorded);
  const transcript = { ...recorded.transcript, variant, environment };
  const needsText = writes.output || keepTranscripts;
  const text = needsText ? await interruptibly(() => writeTranscript(transcript), recording.bytes) : undefined;
  const path = displayPath(files.input);
  const reference = referenceOf(testCase, expected, hasOwnParameters);
  const judged = unlessSkipped(await holdAgainst(reference, { ...recorded, transcript, text }, path));
  const finished = (result: CaseResult): CaseResult => ({
    ...withFindings(result, findings, recording, strict),
    against: against === "expected" ? undefined : against,
    transcript: keepTranscripts ? text : undefined,
  });
  if (!writes.output || text === undefined || judged.status === "skipped") return finished(judged);

  const output = writeOutput(files, text, expected, strict && breaksMust({ findings }));
  const name = displayPath(files.output);
  const isApproved = writes.approval && isFailure(judged) && judged.faults.length === 0;
  const update = (): CaseResult => updated(judged, assess(snapshot, output, name, testCase));
  const result = isApproved ? await interruptibly(update, recording.bytes) : judged;
  return finished({ ...result, format: transcript.golden, output: name });
}

/** Adds what the recording has to say beside its transcript. */
function withFindings(result: CaseResult, findings: Finding[], recording: Recording, isStrict: boolean): CaseResult {
  const status = isStrict && breaksMust({ findings }) && !isFailure(result) ? "failed" : result.status;
  const needsLog = result.faults.length > 0 || (breaksMust({ findings }) && status !== "passed");
  const own = new Map(recording.warnings.map((warning) => [warning.message, warning])).values();
  const warnings = unlessEmpty([...(result.warnings ?? []), ...own]);
  return { ...result, status, findings, warnings, log: (needsLog && recording.log) || undefined };
}

function approvedEnvironment({ expected }: Snapshot, { testCase, recording }: Transcribed): Environment | undefined {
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
    tolerated: undefined,
    error: undefined,
    reason: undefined,
    updated: true,
  };
}
