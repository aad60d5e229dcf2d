import { errorCode, StartError, UsageError } from "../../base/errors.js";
import { unlessEmpty } from "../../base/lists.js";
import { interruptibly } from "../../base/signals.js";
import { plural, truncate } from "../../base/words.js";
import { type Case, locationOf } from "../../case/case.js";
import type { Warning } from "../../case/cell.js";
import { isTextNotebookName } from "../../case/notebook/text/recognize.js";
import { NewerFormatError } from "../../case/transcript/read.js";
import type { Entry, RecordedStep, Transcript } from "../../case/transcript/types.js";
import { canonical, get, getString, isStringList } from "../../jupyter/protocol/json.js";
import { errorText } from "../../jupyter/protocol/message.js";
import type { Expected } from "../../store/expected.js";
import { type Change, titleOf } from "../compare/change.js";
import { diffOf, pairedSteps } from "../compare/compare.js";
import type { Diff } from "../compare/edit.js";
import { differingNumbers, type NumberPair, toleranceFor } from "../compare/numbers.js";
import { keyOf } from "../compare/readable.js";
import { uncomparedPictures } from "../notebook-outputs/figures.js";
import type { Reference, Transcribed } from "../reference.js";
import { environmentChanges } from "./environment.js";
import { type CaseResult, emptyResult, type Fault } from "./results.js";
import { toleratedNumbers } from "./uncompared.js";

const allOf = ({ changes }: Diff): Change[] => changes.map(({ change }) => change);

/** The result of a case whose recording is `now`, and whose reference is `approved`. `compared` is the part of `now` that the reference covers. */
export function judge(
  path: string,
  approved: Transcript | undefined,
  now: Transcript,
  testCase?: Case,
  changesOf = allOf,
  compared = now,
): CaseResult {
  const locate = (step: number): Pick<Fault, "line" | "cell"> => (testCase ? locationOf(testCase, step) : {});
  const titleAt = (step: number): string => (now.steps[step] ? titleOf(now.steps[step]) : "");
  const faults = now.steps.flatMap((recorded, step): Fault[] => {
    if (!recorded.fault) return [];
    const frames = get(errorOf(recorded)?.content, "traceback");
    const traceback = isStringList(frames) && frames.length > 0 ? { traceback: frames.join("\n") } : {};
    return [{ step, title: titleOf(recorded), ...locate(step), message: recorded.fault, ...traceback }];
  });
  const diff = approved && approved !== compared ? diffOf(approved, compared) : undefined;
  const changes = diff ? changesOf(diff) : [];
  for (const change of changes) Object.assign(change, locate(change.step));
  const warnings = [
    ...(testCase?.warnings ?? []),
    ...(testCase && compared === now && (!approved || changes.length > 0) ? newErrors(testCase, approved, now) : []),
    ...(testCase ? neverRun(testCase) : []),
  ];
  const status = faults.length > 0 || changes.length > 0 ? "failed" : approved ? "passed" : "new";
  const isOtherKernel = approved && canonical(approved.kernel) !== canonical(now.kernel);
  return emptyResult(path, status, {
    changes,
    faults,
    warnings: warnings.length > 0 ? warnings : undefined,
    not_run: now.steps.filter(({ outcome }) => outcome === "not run").length || undefined,
    kernel: now.kernel,
    approved_kernel: isOtherKernel ? approved.kernel : undefined,
    environment: unlessEmpty(changes.length > 0 ? environmentChanges(approved?.environment, now.environment) : []),
    tolerance: faults.length === 0 ? toleranceOf(changes) : undefined,
    redrawn: diff?.redrawn || undefined,
    tolerated: toleratedNumbers(diff?.tolerated ?? [], (step) => ({ step, title: titleAt(step), ...locate(step) })),
    skipped_steps: now.steps.filter(({ outcome }) => outcome === "skipped").length || undefined,
  });
}

function toleranceOf(changes: Change[]): string | undefined {
  const pairs: NumberPair[][] = [];
  for (const { channel, field, before, after } of changes) {
    const own = field && channel && channel !== "request" ? differingNumbers(before, after, keyOf(field)) : undefined;
    if (!own) return undefined;
    pairs.push(own);
  }
  const options = Object.entries(toleranceFor(pairs.flat()) ?? {});
  return options.map(([name, value]) => `${name}=${value.toExponential()}`).join(" ") || undefined;
}

/** A missing import looks like any other output, and would be approved for good. */
function newErrors(testCase: Case, approved: Transcript | undefined, now: Transcript): Warning[] {
  const pairs = pairedSteps(approved ?? { ...now, steps: [] }, now).flatMap(([old, recorded]) =>
    recorded ? { old, recorded } : [],
  );
  return pairs.flatMap(({ old, recorded }, step) => {
    const [before, error] = [old && errorOf(old), errorOf(recorded)];
    const own = testCase.steps[step];
    if (!error || recorded.fault || own?.kind !== "execute" || own.interrupt_after !== undefined) return [];
    const isExpected = own.expect !== undefined && own.expect !== "ok";
    const isAsBefore = before && getString(before.content, "ename") === getString(error.content, "ename");
    if (isAsBefore || (isExpected && !old)) return [];
    let what = "ends in an error that it does not expect";
    if (old)
      what = before
        ? "ends in an error that differs from the approved error"
        : "was approved with no error, and now ends in an error";
    const [cause = ""] = errorText(error.content).split("\n", 1);
    return {
      ...locationOf(testCase, step),
      message: `"${titleOf(recorded)}" ${what}${cause && `: ${truncate(cause, 200)}`}`,
    };
  });
}

export function errorOf({ iopub, reply }: RecordedStep): Entry | undefined {
  const published = iopub?.find(({ msg_type }) => msg_type === "error");
  return published ?? (reply && getString(reply.content, "status") === "error" ? reply : undefined);
}

function neverRun({ file, steps, settings }: Case): Warning[] {
  if (settings.against === "stored" && isTextNotebookName(file))
    return [{ message: "a text notebook stores no outputs, so only its errors fail it" }];
  const [first, ...others] = steps.filter(({ stored, skip }) => stored && !stored.wasRun && !skip);
  if (!first) return [];
  const more = others.length > 0 ? `, like ${plural(others.length, "more cell")}` : "";
  const message = `it was never run before the notebook was saved${more}, so there is no output to compare`;
  return [{ line: first.line, cell: first.cell, message }];
}

/** The verdict on a recording, whatever it is held against. */
export async function holdAgainst(reference: Reference, recorded: Transcribed, path: string): Promise<CaseResult> {
  const { transcript, testCase, recording } = recorded;
  try {
    const [approved, compared, byShape] = await reference.sidesOf(recorded);
    const result = await interruptibly(
      () => judge(path, approved, transcript, testCase, allOf, compared),
      recording.bytes,
    );
    const pictures = reference.kind === "saved outputs" ? uncomparedPictures(compared.steps) : 0;
    return { ...result, by_shape: byShape || undefined, uncompared_pictures: pictures || undefined };
  } catch (error) {
    if (!reference.expected) throw error;
    return withDamagedExpected(judge(path, undefined, transcript, testCase), error);
  }
}

/** The verdict on an `.output` that an earlier run has written. */
export function judgeAgainst(
  expected: Expected | undefined,
  { transcript: now, text }: { transcript: Transcript; text: string },
  testCase: Case,
  path: string,
  changesOf = allOf,
): CaseResult {
  try {
    return judge(path, expected?.text === text ? now : expected?.transcript(), now, testCase, changesOf);
  } catch (error) {
    return withDamagedExpected(judge(path, undefined, now, testCase), error);
  }
}

function withDamagedExpected(result: CaseResult, error: unknown): CaseResult {
  if (!(error instanceof UsageError)) throw error;
  const remedy = error instanceof NewerFormatError ? "" : '; "golden approve" replaces it with the new output';
  return { ...result, status: "error", error: "file", reason: error.message.replace(/\.$/, "") + remedy };
}

export const breaksMust = ({ findings }: Pick<CaseResult, "findings">): boolean =>
  findings.some(({ level }) => level === "must");

/** The result of a case that could not be run. Anything but a wrong file or a failed start is thrown on. */
export function errorResult(path: string, error: unknown): CaseResult {
  if (error instanceof UsageError) return emptyResult(path, "error", { error: "file", reason: error.message });
  if (
    errorCode(error) === "ERR_STRING_TOO_LONG" ||
    (error instanceof RangeError && /string length/.test(error.message))
  ) {
    return emptyResult(path, "error", {
      error: "file",
      reason: "its transcript is over 512 MB, the most that Node can hold as text",
    });
  }
  if (!(error instanceof StartError)) throw error;
  return emptyResult(path, "error", { error: "start", reason: error.message, log: error.log || undefined });
}
