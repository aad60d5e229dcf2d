import { utimesSync } from "node:fs";
import { UsageError, unlessUsageError } from "../base/errors.js";
import { readText, removeFile, statOf, writeAtomic } from "../base/files.js";
import type { Expected } from "./expected.js";
import type { CaseFiles } from "./names.js";
import { kindOf, refuseForeign } from "./recognize.js";
import { DIGEST_JOINT, digestOf, freshStatus, type OutputStatus, readStatus, writeStatus } from "./status.js";

const OUT_DIR_HINT = "--out-dir DIR puts the outputs elsewhere";

/** The text of an `.output`, which is never edited after it is written, and its status from the cache. */
export interface Output {
  text: string;
  status: OutputStatus;
}

/**
 * Removes an old output before its case runs. If the run is then cut short, the old output cannot be approved by
 * mistake.
 */
export function discardOutput(output: string): void {
  refuseForeignOutput(output);
  withHint(() => removeTranscript(output));
}

/** Removes an outdated output that this run will not overwrite, so that it cannot be approved. Failing is no error. */
export function discardOutputQuietly(output: string): void {
  // Removal fails in a read-only folder, where an approval would fail too.
  unlessUsageError(() => removeTranscript(output));
}

function removeTranscript(file: string): void {
  if (kindOf(file) === "transcript") removeFile(file);
}

/** Writes the `.output`, and notes in its status which `.expected` it was recorded against. */
export function writeOutput(files: CaseFiles, text: string, expected?: Expected, failedStrict = false): Output {
  refuseForeignOutput(files.output);
  withHint(() => writeAtomic(files.output, text));
  const status = { ...freshStatus(text, expected?.digest), failedStrict };
  // The cache may be unwritable. `readOutput` then compares the modification times of the two files.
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

/**
 * Whether a variant's shared `.expected` changed only because the plain output was approved, and both outputs were
 * recorded against the same `.expected`. The variant's output can then still be approved.
 */
function isApprovedAlongside(files: CaseFiles, { expected: known }: OutputStatus, { digest }: Expected): boolean {
  const [[plainThen, ownThen], [plainNow = "", ownNow]] = [partsOf(known), partsOf(digest)];
  const usesPlain = files.expected !== files.approved || ownNow !== undefined;
  const plain = usesPlain && ownThen === ownNow ? readStatus(files.plainOutput) : undefined;
  return (
    plain !== undefined && plain.recordedAgainst === plainThen && [plain.expected, plain.output].includes(plainNow)
  );
}

/** The digest of the file that has the shared steps, and then that of the variant's own file if there are two. */
const partsOf = (digest: string | undefined): string[] => digest?.split(DIGEST_JOINT).reverse() ?? [];

export const hasOutput = ({ output }: CaseFiles): boolean => statOf(output) !== undefined;

/**
 * Notes that the `.expected` changed by an approval of this output, so that the output does not count as outdated. If
 * the cache is unwritable, a newer modification time on the output says the same.
 */
export function noteApproval({ output }: CaseFiles, status: OutputStatus): void {
  try {
    writeStatus(output, status);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    touch(output);
  }
}

/** Notes a rejection. Unlike an approval, it has no fallback in a file's time, so an unwritable cache is an error. */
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
