import { displayPath } from "../base/files.js";
import { diffOf } from "../compare/compare.js";
import type { Diff } from "../compare/edit.js";
import type { CaseResult } from "../results/results.js";
import { errorResult, judgeAgainst } from "../results/verdict.js";
import { type Expected, expectedFrom, readExpected } from "../store/expected.js";
import type { CaseSet } from "../store/find.js";
import { type CaseFiles, filesOf } from "../store/names.js";
import { hasOutput, type Output, readOutput } from "../store/output.js";
import { type Case, caseLoader } from "../suite/case.js";
import { readTranscript } from "../transcript/read.js";
import type { Transcript } from "../transcript/types.js";

/** A recording, and how it stands to its case and its `.expected`. */
export interface Recorded extends Output {
  files: CaseFiles;
  transcript: Transcript;
  expected?: Expected;
  /** What the changes start from: the `.expected`, as it was before any of them was accepted. */
  base?: Expected;
  /** All the changes, the accepted and the rejected too. Absent if there is no `.expected` that can be read. */
  diff?: Diff;
  /** What has changed since the recording, if anything has. */
  outdatedBy?: "case" | "expected";
}

export interface Pending {
  /** Its changes are those that are neither accepted nor rejected. */
  result: CaseResult;
  /** Absent if the case or its output cannot be read. */
  recorded?: Recorded;
}

/** Looks at the `.output` of each case that has one, one at a time. */
export function* pendingOutputs(sets: readonly CaseSet[]): Generator<Pending> {
  const load = caseLoader();
  for (const { inputs, layout } of sets) {
    for (const input of inputs) {
      try {
        const files = filesOf(input, layout);
        if (!hasOutput(files)) continue;
        const expected = readExpected(files);
        const output = readOutput(files, expected);
        if (output) yield assess((format) => load(input, format), files, expected, output, displayPath(files.output));
      } catch (error) {
        yield { result: errorResult(displayPath(input), error) };
      }
    }
  }
}

/** `name` is what errors call the output. */
export function assess(
  caseIn: (format: number) => Case,
  files: CaseFiles,
  expected: Expected | undefined,
  output: Output,
  name: string,
): Pending {
  const { text } = output;
  const transcript = readTranscript(text, name);
  const testCase = caseIn(transcript.golden);
  // Decisions hold only as long as the `.expected` is as they left it. With none at all, there is nothing to lose.
  const isCurrent = output.status.expected === expected?.digest;
  const status = isCurrent
    ? output.status
    : { ...output.status, accepted: [], rejected: [], isRejected: false, base: undefined };
  const base = status.base === undefined ? expected : expectedFrom(status.base, displayPath(files.expected));
  const recorded: Recorded = { text, status, files, transcript, expected, base };
  if (transcript.input !== testCase.digest) recorded.outdatedBy = "case";
  else if (!isCurrent && expected) recorded.outdatedBy = "expected";

  const result = judgeAgainst(base, { transcript, text }, testCase, displayPath(files.input), (before, after) => {
    recorded.diff = diffOf(before, after);
    return undecided(recorded.diff, new Set([...status.accepted, ...status.rejected]));
  });
  const isDismissed = status.isRejected && result.faults.length === 0;
  return { result: { ...result, ...(isDismissed ? { status: "passed" } : {}), output: name }, recorded };
}

/** Shifted counts and numbers are decided with the last of the changes that shifted them. */
export function undecided({ changes }: Diff, decided: ReadonlySet<string>): CaseResult["changes"] {
  const open = changes.filter(({ change, follows }) => {
    return !decided.has(change.id) && !follows?.every((id) => decided.has(id));
  });
  return open.map(({ change }) => change);
}

export const hasRejections = ({ status }: Recorded): boolean => status.isRejected || status.rejected.length > 0;

/** Whether running the case again would be green, if the kernel did as it did the last time. */
export function hasPassed({ result, recorded }: Pending): boolean {
  if (!recorded || recorded.outdatedBy === "case" || recorded.status.failedStrict) return false;
  return result.status === "passed" && !hasRejections(recorded);
}
