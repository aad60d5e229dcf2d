import { decodeText } from "../base/decode.js";
import { UsageError, unlessUsageError } from "../base/errors.js";
import { displayPath, hasEntry, readBytes, writeAtomic } from "../base/files.js";
import type { Case, CaseLoader } from "../suite/case.js";
import { NewerFormatError, readTranscript } from "../transcript/read.js";
import { NEWEST_FORMAT, type Transcript } from "../transcript/types.js";
import { type CaseFiles, filesOf, type Layout } from "./names.js";
import { refuseClash } from "./ownership.js";
import { headOf, kindOf, loadTranscript, refuseForeign } from "./recognize.js";
import { digestOf } from "./status.js";

/** A case's `.expected`, as it was when it was read. */
export interface Expected {
  text: string;
  digest: string;
  /** Throws a `UsageError` if it is damaged, or from a later release. */
  transcript(): Transcript;
}

/** Throws unless the place of the case's `.expected` is free, or holds a transcript of this case. */
export function checkExpected(files: CaseFiles): void {
  refuseForeign(files.expected, "move it away, or rename the case");
  refuseClash(files);
}

/** Nothing if the case has none. */
export function readExpected(files: CaseFiles): Expected | undefined {
  checkExpected(files);
  return readFile(files.expected);
}

function readFile(file: string): Expected | undefined {
  if (!hasEntry(file)) return undefined;
  const bytes = readBytes(file);
  try {
    return expectedFrom(decodeText(bytes, displayPath(file)), displayPath(file));
  } catch (error) {
    const transcript = (): never => {
      throw error;
    };
    return { text: "", digest: digestOf(bytes.toString("latin1")), transcript };
  }
}

export function expectedFrom(text: string, name: string): Expected {
  let parsed: Transcript | undefined;
  const transcript = (): Transcript => {
    parsed ??= readTranscript(text, name);
    return parsed;
  };
  return { text, digest: digestOf(text), transcript };
}

/** Throws if the `.expected` is no longer the one that was `seen`, or must not be replaced. A damaged one may be. */
export function checkReplaceable(files: CaseFiles, seen: Expected | undefined): void {
  const present = readFile(hasEntry(files.approved) ? files.approved : files.expected);
  if (present?.digest !== seen?.digest) {
    throw new UsageError(`${displayPath(files.expected)} changed while it was being approved; "golden run" it again`);
  }
  try {
    seen?.transcript();
  } catch (error) {
    if (error instanceof NewerFormatError) throw error;
  }
}

/** Makes `text` the case's `.expected`, in place of the one that was `seen`. */
export function writeExpected(files: CaseFiles, text: string, seen: Expected | undefined): void {
  checkReplaceable(files, seen);
  writeAtomic(files.approved, text, true);
}

/** For a command that writes nothing, and so has no need to mind a file that is not the case's. */
export function peekExpected(files: CaseFiles): Expected | undefined {
  return unlessUsageError(() => readExpected(files));
}

/** Nothing if there is no `.expected`, or it cannot be read. */
export function readableTranscript(expected: Expected | undefined): Transcript | undefined {
  return unlessUsageError(() => expected?.transcript());
}

/** The format in which a case is recorded: that of its `.expected`, if it has one that tells. */
export function formatOf({ expected }: CaseFiles): number | undefined {
  if (unlessUsageError(() => kindOf(expected)) !== "transcript") return undefined;
  const stated = /^\{"golden":(\d+),/.exec(headOf(expected))?.[1];
  const format = stated ? Number(stated) : unlessUsageError(() => loadTranscript(expected).golden);
  return format && format <= NEWEST_FORMAT ? format : undefined;
}

/** A case in the format of its `.expected`, or else in the newest. */
export function loadCase(load: CaseLoader, input: string, layout?: Layout): Case {
  return load(input, formatOf(filesOf(input, layout)) ?? NEWEST_FORMAT);
}
