import { decodeText } from "../base/decode.js";
import { UsageError, unlessUsageError } from "../base/errors.js";
import { displayPath, hasEntry, readBytes } from "../base/files.js";
import { readTranscript } from "../case/transcript/read.js";
import { NEWEST_FORMAT, type Transcript } from "../case/transcript/types.js";
import { writeTranscript } from "../case/transcript/write.js";
import type { Format } from "../record/formats/format.js";
import { formatOf } from "../record/formats/formats.js";
import type { CaseFiles } from "./names.js";
import { refuseClash } from "./ownership.js";
import { headOf, refuseForeign } from "./recognize.js";
import { DIGEST_JOINT, digestOf } from "./status.js";
import { completed, plainFileOf } from "./variants.js";

/** A case's `.expected`, as it was when it was read. */
export interface Expected {
  text: string;
  digest: string;
  /** The format that the file states at its start, even if the rest of the file is damaged. */
  format?: Format;
  /** Throws a `UsageError` if the file is damaged, or was written by a later release. */
  transcript(): Transcript;
}

/**
 * Returns nothing if the case has no `.expected`. Throws if a file of that name is no transcript, or is another case's.
 */
export function readExpected(files: CaseFiles): Expected | undefined {
  refuseForeign(files.expected, "move it away, or rename the case");
  refuseClash(files);
  return expectedAt(files.expected);
}

export function expectedAt(file: string): Expected | undefined {
  if (!hasEntry(file)) return undefined;
  const bytes = readBytes(file);
  let expected: Expected;
  try {
    expected = expectedFrom(decodeText(bytes, displayPath(file)), displayPath(file));
  } catch (error) {
    expected = unreadable(digestOf(bytes.toString("latin1")), error);
  }
  const stated = /^\{"golden":(\d+),/.exec(headOf(bytes))?.[1];
  const version = stated ? Number(stated) : readableTranscript(expected)?.golden;
  const format = version && version <= NEWEST_FORMAT ? formatOf(version) : undefined;
  const isPartial = expected.text.includes('"other_steps"') && readableTranscript(expected)?.other_steps;
  return { ...(isPartial ? withPlainFile(expected, file) : expected), format };
}

/** A variant's file together with the plain `.expected`, as if the variant's file held all the steps. */
function withPlainFile(own: Expected, file: string): Expected {
  const plainFile = plainFileOf(file, own.transcript());
  const digest = [own.digest, plainFile && expectedAt(plainFile)?.digest].join(DIGEST_JOINT);
  try {
    const whole = completed(own.transcript(), file);
    return { text: writeTranscript(whole), digest, transcript: () => whole };
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return unreadable(digest, error);
  }
}

function unreadable(digest: string, error: unknown): Expected {
  const transcript = (): never => {
    throw error;
  };
  return { text: "", digest, transcript };
}

export function expectedFrom(text: string, name: string): Expected {
  let parsed: Transcript | undefined;
  const transcript = (): Transcript => {
    parsed ??= readTranscript(text, name);
    return parsed;
  };
  return { text, digest: digestOf(text), transcript };
}

/**
 * Like `readExpected`, but takes a file that is not the case's for a missing file. Only for commands that write
 * nothing.
 */
export function peekExpected(files: CaseFiles): Expected | undefined {
  return unlessUsageError(() => readExpected(files));
}

/** Nothing if there is no `.expected`, or it cannot be read. */
export function readableTranscript(expected: Expected | undefined): Transcript | undefined {
  return unlessUsageError(() => expected?.transcript());
}
