// A case that is held against its stored outputs, or against nothing. No file is written.
import { displayPath } from "../base/files.js";
import { unlessEmpty } from "../base/lists.js";
import { tokensIn } from "../base/tokens.js";
import { plural } from "../base/words.js";
import type { Case } from "../case/case.js";
import type { Warning } from "../case/cell.js";
import type { RecordedStep, Transcript } from "../case/transcript/types.js";
import { writeTranscript } from "../case/transcript/write.js";
import { compare } from "../judge/compare/compare.js";
import { findingsOfCase } from "../judge/findings/case.js";
import { storedSides } from "../judge/notebook-outputs/sides.js";
import type { CaseResult } from "../judge/results/results.js";
import { errorOf, judge } from "../judge/results/verdict.js";
import { getString } from "../jupyter/protocol/json.js";
import type { Recording } from "../record/exchange.js";
import { elementNames, namePartsOfElements } from "../record/normalize/element-names.js";
import { transcriptOf } from "../record/normalize/recording.js";
import { textsOf } from "../record/normalize/rule.js";
import { type ConcludeOptions, withFindings } from "./conclude.js";
import type { RecordOnce } from "./record.js";
import { recordEnough, transcribe, type Weighed } from "./transcribe.js";

export async function holdAgainst(
  testCase: Case,
  recordOnce: RecordOnce,
  options: ConcludeOptions,
): Promise<CaseResult> {
  const weighed = await recordToHold(testCase, recordOnce);
  const { transcript, recording } = weighed;
  const path = displayPath(testCase.file);
  const { changes, tolerance } = judge(path, ...(await storedSides(weighed)), testCase);
  const judged = judge(path, transcript, transcript, testCase);
  const result: CaseResult = {
    ...judged,
    status: changes.length > 0 ? "failed" : judged.status,
    against: testCase.settings.against === "stored" ? "stored" : "nothing",
    changes,
    tolerance,
    warnings: unlessEmpty([...testCase.warnings, ...neverRun(testCase)]),
    transcript: options.keepTranscripts ? writeTranscript(transcript) : undefined,
  };
  return withFindings(result, await findingsOfCase(weighed), recording, options);
}

/** Once, unless all that differs from the stored outputs is tokens: only a second recording tells an id from a checksum. */
export async function recordToHold(testCase: Case, recordOnce: RecordOnce): Promise<Weighed> {
  const subject = { testCase, environment: "never" } as const;
  const [first] = await recordEnough(subject, recordOnce, { times: 1 });
  const withIds = (tokens: Iterable<string>): Weighed => {
    const ids = new Set(tokens);
    return { ...first, ids, transcript: transcriptOf(first, ids) };
  };
  const agrees = async (weighed: Weighed): Promise<boolean> => compare(...(await storedSides(weighed))).length === 0;
  const once = withIds(generatedNames(first));
  if (once.ids.size === first.tokens.size || (await agrees(once)) || !(await agrees(withIds(first.tokens.keys()))))
    return once;
  const made: Recording[] = [first.recording];
  const recordNext: RecordOnce = async (each, options) => made.pop() ?? recordOnce(each, options);
  return (await transcribe(subject, recordNext, { isNew: true })).recordings[0];
}

/** The hex digits in the names of HTML's elements, as pandas, plotly and xarray make them up. */
function generatedNames({ steps, tokens }: Weighed): string[] {
  const texts = tokens.size > 0 ? textsOf(steps.map(({ step }) => step)) : [];
  const long = texts.flatMap(elementNames).flatMap((name) => tokensIn(name).map(({ text }) => text));
  return [...long, ...texts.flatMap(namePartsOfElements)].filter(
    (name) => tokens.has(name) && /^[\da-f_-]+$/i.test(name),
  );
}

function neverRun({ steps }: Case): Warning[] {
  const [first, ...others] = steps.filter(({ stored, skip }) => stored && !stored.wasRun && !skip);
  if (!first) return [];
  const more = others.length > 0 ? `, like ${plural(others.length, "more cell")}` : "";
  const message = `it was never run before the notebook was saved${more}, so there is no output to compare`;
  return [{ line: first.line, cell: first.cell, message }];
}

/** All that the verdict on such a case rests on: how each step ended, and the outputs that are compared. */
export async function heldPart(weighed: Weighed): Promise<Transcript> {
  const [, own] = await storedSides(weighed);
  const steps = own.steps.map((step, at): RecordedStep => {
    const recorded = weighed.transcript.steps[at];
    if (!recorded?.fault) return { ...step, outcome: recorded?.outcome };
    const error = errorOf(recorded);
    const [ename = "", evalue = ""] = ["ename", "evalue"].map((key) => getString(error?.content, key));
    const iopub = error ? [{ msg_type: "error", content: { ename, evalue } }] : [];
    return { ...step, iopub, outcome: recorded.outcome, fault: recorded.fault };
  });
  return { ...own, steps };
}
