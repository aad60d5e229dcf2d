import { utimesSync } from "node:fs";
import { UsageError, unlessUsageError } from "../base/errors.js";
import { readText, removeFile, statOf, writeAtomic } from "../base/files.js";
import type { Expected } from "./expected.js";
import type { CaseFiles } from "./names.js";
import { kindOf, refuseForeign } from "./recognize.js";
import { digestOf, freshStatus, type OutputStatus, readStatus, writeStatus } from "./status.js";

const OUT_DIR_HINT = "--out-dir DIR puts the outputs elsewhere";

/** The text of a recording, which nothing ever edits, and what is known of it. */
export interface Output {
  text: string;
  status: OutputStatus;
}

/** Old outputs go before anything runs, so that however a run ends, none is left to be approved as its own. */
export function discardOutput(output: string): void {
  refuseForeignOutput(output);
  withHint(() => removeTranscript(output));
}

/** For an output that is not in this run's way, but could still be approved. */
export function discardOutputQuietly(output: string): void {
  // Nothing can be approved into a read-only folder either.
  unlessUsageError(() => removeTranscript(output));
}

function removeTranscript(file: string): void {
  if (kindOf(file) === "transcript") removeFile(file);
}

/** Writes a recording, and notes what it was recorded against. */
export function writeOutput(files: CaseFiles, text: string, expected?: Expected, failedStrict = false): Output {
  refuseForeignOutput(files.output);
  withHint(() => writeAtomic(files.output, text));
  const status = { ...freshStatus(text, expected?.digest), failedStrict };
  // Without its status an output goes by the files' times.
  unlessUsageError(() => writeStatus(files.output, status));
  return { text, status };
}

/** The case's output, if it has one. `expected` is its `.expected` as it is now. */
export function readOutput(files: CaseFiles, expected: Expected | undefined): Output | undefined {
  if (!hasOutput(files)) return undefined;
  refuseForeignOutput(files.output);
  const text = readText(files.output);
  const known = readStatus(files.output);
  if (known?.output === digestOf(text)) {
    const isCaughtUp = expected && known.expected !== expected.digest && isApprovedAlongside(files, known, expected);
    return { text, status: isCaughtUp ? { ...known, expected: expected.digest } : known };
  }
  const isExpectedNewer = timeOf(files.expected) > timeOf(files.output);
  return { text, status: freshStatus(text, isExpectedNewer ? undefined : expected?.digest) };
}

/** Whether all that changed a variant's shared `.expected` was the approval of a plain output of the same age. */
function isApprovedAlongside(files: CaseFiles, { expected: known }: OutputStatus, { digest }: Expected): boolean {
  const plain = files.expected === files.approved ? undefined : readStatus(files.plainOutput);
  return plain !== undefined && plain.recordedAgainst === known && [plain.expected, plain.output].includes(digest);
}

export const hasOutput = ({ output }: CaseFiles): boolean => statOf(output) !== undefined;

/** Notes that the `.expected` has changed by an approval of this output, and so has not left it behind. */
export function noteApproval({ output }: CaseFiles, status: OutputStatus): void {
  try {
    writeStatus(output, status);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    touch(output);
  }
}

/** No file's time can stand for a rejection, so one that cannot be noted is an error. */
export function noteRejection({ output }: CaseFiles, status: OutputStatus): void {
  writeStatus(output, status);
}

function touch(file: string): void {
  try {
    const now = new Date(Date.now() + 1);
    utimesSync(file, now, now);
  } catch {
    // The next approval of this output is refused, and says to run again.
  }
}

const timeOf = (file: string): number => statOf(file)?.mtimeMs ?? 0;

const refuseForeignOutput = (file: string): void => refuseForeign(file, `move it away, or ${OUT_DIR_HINT}`);

function withHint(write: () => void): void {
  try {
    write();
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(`${error.message}; ${OUT_DIR_HINT}`) : error;
  }
}
