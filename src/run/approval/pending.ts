import { displayPath } from "../../base/files.js";
import { type Case, caseIn, caseReader } from "../../case/case.js";
import { readTranscript } from "../../case/transcript/read.js";
import type { Transcript } from "../../case/transcript/types.js";
import type { Diff } from "../../judge/compare/edit.js";
import type { CaseResult } from "../../judge/results/results.js";
import { errorResult, judgeAgainst } from "../../judge/results/verdict.js";
import { formatOf } from "../../record/formats/formats.js";
import { type Expected, expectedFrom } from "../../store/expected.js";
import type { CaseSet } from "../../store/find.js";
import { filesOf } from "../../store/names.js";
import { hasOutput, type Output, readOutput } from "../../store/output.js";
import { type Snapshot, takeSnapshot } from "../../store/snapshot.js";

/** An `.output`, and how it stands to its case and its `.expected`. */
export interface PendingOutput extends Output {
  snapshot: Snapshot;
  transcript: Transcript;
  /** What the changes start from: the `.expected`, as it was before any of them was accepted. */
  base?: Expected;
  /** All the changes, the accepted and the rejected too. Absent if there is no `.expected` that can be read. */
  diff?: Diff;
  /** Which file was edited after the output was recorded, if any was. */
  outdatedBy?: "case" | "expected";
}

export interface Pending {
  /** The case's result, with only the changes that are neither accepted nor rejected. */
  result: CaseResult;
  /** Absent if the case or its output cannot be read. */
  output?: PendingOutput;
}

/** Looks at the `.output` of each case that has one, one at a time. */
export function* pendingOutputs(sets: readonly CaseSet[]): Generator<Pending> {
  const read = caseReader();
  for (const { inputs, layout } of sets) {
    for (const input of inputs) {
      try {
        const files = filesOf(input, layout);
        if (!hasOutput(files)) continue;
        const snapshot = takeSnapshot(files, read);
        const output = readOutput(files, snapshot.expected);
        if (output) yield assess(snapshot, output, displayPath(files.output));
      } catch (error) {
        yield { result: errorResult(displayPath(input), error) };
      }
    }
  }
}

/**
 * Compares an output with its `.expected`. `name` is what errors call the output. Pass `parsed` to save parsing the
 * case again.
 */
export function assess(snapshot: Snapshot, written: Output, name: string, parsed?: Case): Pending {
  const { files, input, expected } = snapshot;
  const { text } = written;
  const transcript = readTranscript(text, name);
  const testCase = parsed ?? caseIn(formatOf(transcript.golden), input);
  // Earlier decisions are dropped if anything but an approval has changed the `.expected`. If that file was deleted,
  // the output is not marked as outdated, since approving it overwrites nothing.
  const isCurrent = written.status.expected === expected?.digest;
  const status = isCurrent
    ? written.status
    : { ...written.status, accepted: [], rejected: [], isRejected: false, base: undefined };
  const base = status.base === undefined ? expected : expectedFrom(status.base, displayPath(files.expected));
  const output: PendingOutput = { text, status, snapshot, transcript, base };
  if (transcript.input !== testCase.digest) output.outdatedBy = "case";
  else if (!isCurrent && expected) output.outdatedBy = "expected";

  const result = judgeAgainst(base, { transcript, text }, testCase, displayPath(files.input), (diff) => {
    output.diff = diff;
    return undecided(diff, new Set([...status.accepted, ...status.rejected]));
  });
  const isDismissed = status.isRejected && result.faults.length === 0;
  return { result: { ...result, ...(isDismissed ? { status: "passed" } : {}), output: name }, output };
}

/**
 * The changes that still need a decision. A change that only follows from others, such as a shifted execution count, is
 * decided once all of those are.
 */
export function undecided({ changes }: Diff, decided: ReadonlySet<string>): CaseResult["changes"] {
  const open = changes.filter(({ change, follows }) => {
    return !decided.has(change.id) && !follows?.every((id) => decided.has(id));
  });
  return open.map(({ change }) => change);
}

export const hasRejections = ({ status }: PendingOutput): boolean => status.isRejected || status.rejected.length > 0;

/** Whether running the case again would be green, if the kernel did as it did the last time. */
export function hasPassed({ result, output }: Pending): boolean {
  if (!output || output.outdatedBy === "case" || output.status.failedStrict) return false;
  return result.status === "passed" && !hasRejections(output);
}
