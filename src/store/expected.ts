import { decodeText } from "../base/decode.js";
import { UsageError, unlessUsageError } from "../base/errors.js";
import { displayPath, hasEntry, readBytes } from "../base/files.js";
import { type Case, type CaseFile, type CaseReader, caseIn } from "../case/case.js";
import { isNotebookName } from "../case/notebook/read.js";
import { readTranscript } from "../case/transcript/read.js";
import { NEWEST_FORMAT, type Transcript } from "../case/transcript/types.js";
import type { Format } from "../record/formats/format.js";
import { formatOf, NEWEST } from "../record/formats/formats.js";
import { type CaseFiles, filesOf, type Layout } from "./names.js";
import { refuseClash } from "./ownership.js";
import { headOf, refuseForeign } from "./recognize.js";
import { digestOf } from "./status.js";

/** A case's `.expected`, as it was when it was read. */
export interface Expected {
  text: string;
  digest: string;
  /** That of the format which it states, even if it is damaged further on. */
  format?: Format;
  /** Throws a `UsageError` if it is damaged, or from a later release. */
  transcript(): Transcript;
}

/** Nothing if the case has none. Throws unless its place is free, or holds a transcript of this case. */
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
    const transcript = (): never => {
      throw error;
    };
    expected = { text: "", digest: digestOf(bytes.toString("latin1")), transcript };
  }
  const stated = /^\{"golden":(\d+),/.exec(headOf(bytes))?.[1];
  const version = stated ? Number(stated) : readableTranscript(expected)?.golden;
  return { ...expected, format: version && version <= NEWEST_FORMAT ? formatOf(version) : undefined };
}

export function expectedFrom(text: string, name: string): Expected {
  let parsed: Transcript | undefined;
  const transcript = (): Transcript => {
    parsed ??= readTranscript(text, name);
    return parsed;
  };
  return { text, digest: digestOf(text), transcript };
}

/** For a command that writes nothing, and so has no need to mind a file that is not the case's. */
export function peekExpected(files: CaseFiles): Expected | undefined {
  return unlessUsageError(() => readExpected(files));
}

/** Nothing if there is no `.expected`, or it cannot be read. */
export function readableTranscript(expected: Expected | undefined): Transcript | undefined {
  return unlessUsageError(() => expected?.transcript());
}

/** The case, if it is held against anything but an `.expected`. That is then not read, so the format is the newest. */
export function withoutExpected(input: CaseFile): Case | undefined {
  const { bytes, config, flags } = input;
  const mayBe = (flags?.against ?? config.settings.against) !== "expected" || bytes.includes("against");
  const testCase = mayBe ? unlessUsageError(() => caseIn(NEWEST, input)) : undefined;
  if (testCase) return testCase.settings.against === "expected" ? undefined : withStored(testCase);
  // This throws what is wrong with it.
  return (flags?.against ?? config.settings.against) === "expected" ? undefined : caseIn(NEWEST, input);
}

function withStored(testCase: Case): Case {
  const { file, settings } = testCase;
  if (settings.against !== "stored" || isNotebookName(file) || settings.skip) return testCase;
  throw new UsageError(
    `${displayPath(file)}: only a notebook has stored outputs; hold this against expected or nothing`,
  );
}

/** A case in the format of its `.expected`, or else in the newest. Nothing is approved of it, so an error is output. */
export function loadCase(read: CaseReader, file: string, layout?: Layout): Case {
  const input = read(file);
  const format = (): Format => peekExpected(filesOf(file, layout))?.format ?? NEWEST;
  return withoutExpected(input) ?? caseIn({ ...format(), refusesNotebookErrors: false }, input);
}
