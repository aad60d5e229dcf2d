import { decodeText } from "../base/decode.js";
import { UsageError } from "../base/errors.js";
import { displayPath, hasEntry, readBytes, writeAtomic } from "../base/files.js";
import { NewerFormatError, readTranscript } from "../transcript/read.js";
import type { Transcript } from "../transcript/types.js";
import type { CaseFiles } from "./names.js";
import { refuseClash } from "./ownership.js";
import { refuseForeign } from "./recognize.js";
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
