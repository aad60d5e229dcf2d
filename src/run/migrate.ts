import { unlessUsageError } from "../base/errors.js";
import { displayPath } from "../base/files.js";
import { compare } from "../compare/compare.js";
import { type Expected, peekExpected, readableTranscript, writeExpected } from "../store/expected.js";
import { type CaseFiles, filesOf } from "../store/names.js";
import { variantsOf } from "../store/ownership.js";
import type { CaseLoader } from "../suite/case.js";
import { NEWEST_FORMAT, type Transcript } from "../transcript/types.js";
import { writeTranscript } from "../transcript/write.js";
import { draftOf, transcriptOf } from "./draft.js";
import type { Transcribed } from "./transcribe.js";

/**
 * Rewrites in the newest format each `.expected` that this recording passes in its old one: the one that the run is
 * compared with and, in a run with no variant, those of the variants. Gives the files that it has rewritten.
 */
export async function migrate(
  recorded: Transcribed,
  files: CaseFiles,
  load: CaseLoader,
  onNotice: (text: string) => void,
): Promise<string[]> {
  const variants = files.variant ? [] : variantsOf(files.input).map((variant) => filesOf(files.input, { variant }));
  const rewritten: string[] = [];
  for (const each of [files, ...variants]) {
    const expected = peekExpected(each);
    const approved = readableTranscript(expected);
    if (!expected || !approved || approved.golden >= NEWEST_FORMAT) continue;
    if (await passesAsBefore(recorded, expected, approved, load)) {
      // A variant that shares the plain file goes on sharing it.
      const variant = each.expected === each.approved ? each.variant : undefined;
      writeExpected(
        { ...each, approved: each.expected },
        writeTranscript({ ...recorded.transcript, variant }),
        expected,
      );
      rewritten.push(each.expected);
    } else if (each !== files) {
      onNotice(`${displayPath(each.expected)} is not migrated: that takes its kernel, and --variant ${each.variant}`);
    }
  }
  return rewritten;
}

/** The very recording that is to be approved is judged by the old rules, so no change can slip in between. */
async function passesAsBefore(
  { testCase, take, transcript }: Transcribed,
  expected: Expected,
  approved: Transcript,
  load: CaseLoader,
): Promise<boolean> {
  if (compare(approved, transcript).length === 0) return true;
  // If the new format splits the case otherwise, it has run code whose output nobody has seen.
  const old = unlessUsageError(() => load(testCase.file, approved.golden));
  if (old?.digest !== testCase.digest) return false;
  return compare(approved, transcriptOf(await draftOf(old, take, expected.text), new Set())).length === 0;
}
