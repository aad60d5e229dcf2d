import { existsSync } from "node:fs";
import { displayPath, readText } from "../base/files.js";
import type { CaseResult } from "../results/results.js";
import { errorResult, judgeAgainstExpected } from "../results/verdict.js";
import { type CaseFiles, filesOf, type Layout } from "../store/names.js";
import { type Case, caseLoader } from "../suite/case.js";
import { readTranscript } from "../transcript/read.js";
import type { Transcript } from "../transcript/types.js";

/** A recorded transcript and how it stands to its case and its `.expected`. */
export interface Pending {
  result: CaseResult;
  /** Absent if the case or its output cannot be read. */
  output?: { files: CaseFiles; transcript: Transcript; text: string; isStale: boolean };
}

/** Looks at the `.output` of each case that has one, one at a time. */
export function* pendingOutputs(inputs: readonly string[], layout: Layout): Generator<Pending> {
  const load = caseLoader();
  for (const input of inputs) {
    try {
      const files = filesOf(input, layout);
      if (existsSync(files.output)) yield assess(load(input), files, readText(files.output), displayPath(files.output));
    } catch (error) {
      yield { result: errorResult(displayPath(input), error) };
    }
  }
}

export function assess(testCase: Case, files: CaseFiles, text: string, name: string): Pending {
  const transcript = readTranscript(text, name);
  const isStale = transcript.input !== testCase.digest;
  const result = { ...judgeAgainstExpected(testCase, files, transcript, text), output: name };
  return { result, output: { files, transcript, text, isStale } };
}
