import { tokensIn } from "../../base/tokens.js";
import type { Case } from "../../case/case.js";
import type { RecordedStep, Transcript } from "../../case/transcript/types.js";
import { type Change, isConsequence, titleOf } from "../../judge/compare/change.js";
import { type Difference, differencesBetween } from "../../judge/compare/differences.js";
import { withoutNumbers } from "../../judge/compare/renumber.js";
import type { Finding } from "../../judge/findings/findings.js";
import { storedSides } from "../../judge/notebook-outputs/sides.js";
import { errorOf } from "../../judge/results/verdict.js";
import { canonical, get, isObject, type Json } from "../../jupyter/protocol/json.js";
import { errorText } from "../../jupyter/protocol/message.js";
import { UNSAVED } from "../../record/saved.js";
import type { Weighed } from "../../run/transcribe.js";
import {
  type BugSummary,
  summarizeChange,
  summarizeError,
  summarizeFault,
  summarizeFinding,
} from "../bug-report/summary.js";
import type { TrialCase } from "./trial-case.js";

/** A fault, finding, error or difference that a case shows, and that a smaller case must show too. */
export interface Symptom {
  /** Identifies the symptom in any cut-down case, wherever its step has moved to. */
  key: string;
  /** The text that is printed, and that `--only` is matched against. */
  description: string;
  /** The symptom with the lowest rank is followed. For example, a death ranks before a finding. */
  rank: number;
  /** The index of its step, if it has one. */
  step?: number;
  difference?: Difference;
  summary: BugSummary;
  /** True if it is kept only when `--only` asks for it. */
  isOnRequest?: boolean;
}

/** The deaths, timeouts, findings and unexpected errors of one kernel. */
export function symptomsOfOneKernel(
  { transcript: { steps }, testCase }: Weighed,
  findings: Finding[],
  trialCase: TrialCase,
): Symptom[] {
  const ends = steps.flatMap((recorded, step): Symptom[] => {
    const { outcome, fault } = recorded;
    const origin = trialCase.steps[step]?.origin ?? -1;
    if (outcome === "death" || outcome === "timeout" || fault?.startsWith(UNSAVED)) {
      // A fault may list what the step had, with counts, ids and paths that change as the case shrinks.
      const cause = fault?.replace(/after [\d.]+ s| \(the nearest is .*|; the step had .*/gs, "") ?? "";
      const key = canonical([origin, outcome ?? "", cause, get(recorded.reply?.content, "success") ?? null]);
      const description = `${outcome ?? "fault"} in "${titleOf(recorded)}"${fault ? `: ${fault}` : ""}`;
      return [{ key, description, rank: fault ? 0 : 2, step, summary: summarizeFault(recorded) }];
    }
    const error = errorOf(recorded);
    if (!error || ["error", "any"].includes(testCase.steps[step]?.expect ?? "")) return [];
    // A syntax error's text names its line, which moves.
    const key = withoutIds(canonical([origin, errorText(error.content).replace(/line \d+|\d+\.py/g, "")]));
    const description = `error in "${titleOf(recorded)}": ${errorText(error.content)}`;
    return [{ key, description, rank: 2, step, summary: summarizeError(recorded), isOnRequest: true }];
  });
  const breaches = findings.map((finding): Symptom => {
    const { level, name, detail, step } = finding;
    const rank = (level === "must" ? 1 : 3) + (step === undefined ? 3 : 0);
    const summary = summarizeFinding(finding, steps[step ?? -1]);
    return { key: name + detail, description: `finding ${name}: ${detail}`, rank, step, summary };
  });
  return [...ends, ...breaches];
}

/**
 * Finds the symptoms of a case that is held against its stored outputs or against nothing. `start` is the uncut case.
 */
export function symptomsAgainstStored(original: Case, start: TrialCase) {
  return async (recorded: Weighed, findings: Finding[], trialCase: TrialCase): Promise<Symptom[]> => {
    // Stored outputs apply only to a step that still has all its lines.
    const stored = trialCase.steps.map(({ origin, lines }) =>
      lines.length === start.steps[origin]?.lines.length ? original.steps[origin]?.stored : undefined,
    );
    const changes = differencesOf("", await storedSides(recorded, stored), trialCase);
    const symptoms = symptomsOfOneKernel(recorded, findings, trialCase);
    return [
      ...symptoms.map((each) => (each.isOnRequest ? { ...each, rank: 0, isOnRequest: false } : each)),
      ...changes,
    ];
  };
}

/**
 * The differences between two kernels. A key includes how the step ended on each side, so that a cut which merely
 * breaks the code does not count as the same difference.
 */
export function differencesOf(path: string, sides: [Transcript, Transcript], trialCase: TrialCase): Symptom[] {
  const [before, after] = [new Map([[path, sides[0]]]), new Map([[path, sides[1]]])];
  return differencesBetween(before, after).flatMap((difference): Symptom[] => {
    const { change, step, part, isOwnVersion } = difference;
    if (isConsequence(change)) return [];
    const { channel = "", message = "", field = "", kind } = change;
    const endings = sides.map(({ steps }) => endingOf(steps[step]));
    const key = canonical([trialCase.steps[step]?.origin ?? -1, channel, message, field, kind, ...endings]);
    const isIncidental = /traceback|execution_count/.test(field);
    const description = difference.description.slice(path.length).trimStart();
    const rank = isOwnVersion ? 2 : Number(isIncidental);
    const summary = summarizeChange(change, sides[1].steps[step]);
    return [{ key: withoutIds(key + essenceOf(change, part)), description, rank, step, difference, summary }];
  });
}

function endingOf(step: RecordedStep | undefined): string {
  return step?.outcome ?? errorText(step && errorOf(step)?.content);
}

/** The changed values, without the execution counts and quoted code that change as the case shrinks. */
function essenceOf({ field = "", before, after }: Change, part: string): string {
  if (/traceback|execution_count/.test(field)) return "";
  if (typeof before === "string" && typeof after === "string") return part;
  return canonical([before ?? null, after ?? null].map(withoutPositions));
}

function withoutPositions(value: Json): Json {
  if (!isObject(value)) return value;
  const kept = Object.entries(value).filter(([key]) => !["execution_count", "traceback", "code"].includes(key));
  return Object.fromEntries(kept.map(([key, inner]) => [key, withoutPositions(inner)]));
}

/** Masks every token that looks like an id, because a single recording cannot tell an id from a constant. */
function withoutIds(text: string): string {
  const plain = withoutNumbers(text);
  return tokensIn(plain).reduceRight(
    (rest, { start, text: token }) => `${rest.slice(0, start)}<id>${rest.slice(start + token.length)}`,
    plain,
  );
}
