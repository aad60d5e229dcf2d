import { UsageError, unlessUsageError } from "../base/errors.js";
import { displayPath, readBytes, readText, writeAtomic } from "../base/files.js";
import type { CaseFile, CaseReader } from "../case/case.js";
import { changedFileOf } from "../case/config.js";
import { NewerFormatError } from "../case/transcript/read.js";
import { type Expected, expectedAt, readExpected } from "./expected.js";
import { noteWrittenExpected } from "./ignored.js";
import type { CaseFiles } from "./names.js";
import { writeOwn } from "./own-writes.js";

/**
 * A case, its settings and its `.expected`, read once. If any of them changes on disk, golden replaces neither the case
 * nor the `.expected`.
 */
export interface Snapshot {
  files: CaseFiles;
  input: CaseFile;
  expected?: Expected;
}

/** Throws if a file that is not the case's own stands in the place of its `.expected`. */
export function takeSnapshot(files: CaseFiles, read: CaseReader): Snapshot {
  return { files, expected: readExpected(files), input: read(files.input) };
}

/** Throws if the files are no longer those of the snapshot. */
export function refuseIfChanged({ files, input, expected }: Snapshot): void {
  const isInputSame = unlessUsageError(() => readBytes(files.input))?.equals(input.bytes);
  const usesExpected = (input.flags?.against ?? "expected") === "expected";
  const present = usesExpected ? (expectedAt(files.approved) ?? expectedAt(files.expected)) : expected;
  const changed = [
    isInputSame ? undefined : files.input,
    changedFileOf(input.config),
    present?.digest === expected?.digest ? undefined : files.expected,
  ].find(Boolean);
  if (!changed) return;
  throw new UsageError(
    `${displayPath(changed)} changed while it was being recorded or approved, so nothing is replaced; run the case again`,
  );
}

/**
 * Throws if a file has changed since the snapshot, or the `.expected` is in a newer format. A damaged `.expected` may
 * be replaced.
 */
export function refuseIfIrreplaceable(snapshot: Snapshot): void {
  refuseIfChanged(snapshot);
  try {
    snapshot.expected?.transcript();
  } catch (error) {
    if (error instanceof NewerFormatError) throw error;
  }
}

/** Makes `text` the case's `.expected`, and returns the updated snapshot. */
export function replaceExpected(snapshot: Snapshot, text: string): Snapshot {
  const { approved } = snapshot.files;
  // Cases may share an `.expected` through a link, and another case may have just approved the same text.
  if (unlessUsageError(() => readText(approved)) !== text) {
    refuseIfIrreplaceable(snapshot);
    writeAtomic(approved, text, true);
    noteWrittenExpected(approved);
  }
  return {
    ...snapshot,
    files: { ...snapshot.files, expected: approved },
    expected: expectedAt(approved),
  };
}

/** Overwrites the case's file with `bytes`, and returns the updated snapshot. */
export function replaceInput(snapshot: Snapshot, bytes: Buffer): Snapshot {
  refuseIfChanged(snapshot);
  writeOwn(snapshot.files.input, bytes, true);
  return { ...snapshot, input: { ...snapshot.input, bytes } };
}
