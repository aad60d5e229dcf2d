import { tokensIn } from "../../base/tokens.js";
import type { Case } from "../../case/case.js";
import type { RecordedStep, Transcript } from "../../case/transcript/types.js";
import { type Change, isConsequence, titleOf } from "../../judge/compare/change.js";
import { type Difference, differencesBetween } from "../../judge/compare/differences.js";
import { withoutNumbers } from "../../judge/compare/renumber.js";
import type { Finding } from "../../judge/findings/findings.js";
import { storedSides } from "../../judge/notebook-outputs/sides.js";
import { errorOf } from "../../judge/results/verdict.js";
import { canonical, isObject, type Json } from "../../jupyter/protocol/json.js";
import { errorText } from "../../jupyter/protocol/message.js";
import type { Weighed } from "../../run/transcribe.js";
import { type Complaint, ofChange, ofEnding, ofError, ofFinding } from "../bug-report/complaint.js";
import type { Sketch } from "./sketch.js";

/** Something that a case shows, and that a smaller one must show too. */
export interface Symptom {
  /** The same in every case that shows the same thing, wherever its step has moved to. */
  key: string;
  /** For people, and what `--only` is matched against. */
  description: string;
  /** The lower, the likelier it is what a person came for. */
  rank: number;
  /** The index of its step, if it has one. */
  step?: number;
  difference?: Difference;
  complaint: Complaint;
  /** True if it is kept only when `--only` asks for it. */
  isOnRequest?: boolean;
}

/** The deaths, timeouts, findings and unexpected errors of one kernel. */
export function faultsOf({ transcript: { steps }, testCase }: Weighed, findings: Finding[], sketch: Sketch): Symptom[] {
  const ends = steps.flatMap((recorded, step): Symptom[] => {
    const { outcome, fault } = recorded;
    const origin = sketch.steps[step]?.origin ?? -1;
    if (outcome === "death" || outcome === "timeout") {
      const key = canonical([origin, outcome, fault?.replace(/after [\d.]+ s/, "") ?? ""]);
      const description = `${outcome} in "${titleOf(recorded)}"${fault ? `: ${fault}` : ""}`;
      return [{ key, description, rank: fault ? 0 : 2, step, complaint: ofEnding(recorded) }];
    }
    const error = errorOf(recorded);
    if (!error || ["error", "any"].includes(testCase.steps[step]?.expect ?? "")) return [];
    // A syntax error's text names its line, which moves.
    const key = withoutIds(canonical([origin, errorText(error.content).replace(/line \d+|\d+\.py/g, "")]));
    const description = `error in "${titleOf(recorded)}": ${errorText(error.content)}`;
    return [{ key, description, rank: 2, step, complaint: ofError(recorded), isOnRequest: true }];
  });
  const breaches = findings.map((finding): Symptom => {
    const { level, name, detail, step } = finding;
    const rank = (level === "must" ? 1 : 3) + (step === undefined ? 3 : 0);
    const complaint = ofFinding(finding, steps[step ?? -1]);
    return { key: name + detail, description: `finding ${name}: ${detail}`, rank, step, complaint };
  });
  return [...ends, ...breaches];
}

/** What fails a case that is held against its stored outputs or against nothing. `start` is that case, still whole. */
export function heldSymptoms(original: Case, start: Sketch) {
  return async (recorded: Weighed, findings: Finding[], sketch: Sketch): Promise<Symptom[]> => {
    // What was stored says nothing of other code.
    const stored = sketch.steps.map(({ origin, lines }) =>
      lines.length === start.steps[origin]?.lines.length ? original.steps[origin]?.stored : undefined,
    );
    const changes = differencesOf("", await storedSides(recorded, stored), sketch);
    const faults = faultsOf(recorded, findings, sketch);
    return [...faults.map((each) => (each.isOnRequest ? { ...each, rank: 0, isOnRequest: false } : each)), ...changes];
  };
}

/** The differences between two kernels. One holds only while its step ends on each side as it did. */
export function differencesOf(path: string, sides: [Transcript, Transcript], sketch: Sketch): Symptom[] {
  const [before, after] = [new Map([[path, sides[0]]]), new Map([[path, sides[1]]])];
  return differencesBetween(before, after).flatMap((difference): Symptom[] => {
    const { change, step, part, isOwnVersion } = difference;
    if (isConsequence(change)) return [];
    const { channel = "", message = "", field = "", kind } = change;
    const endings = sides.map(({ steps }) => endingOf(steps[step]));
    const key = canonical([sketch.steps[step]?.origin ?? -1, channel, message, field, kind, ...endings]);
    const isIncidental = /traceback|execution_count/.test(field);
    const description = difference.description.slice(path.length).trimStart();
    const rank = isOwnVersion ? 2 : Number(isIncidental);
    const complaint = ofChange(change, sides[1].steps[step]);
    return [{ key: withoutIds(key + essenceOf(change, part)), description, rank, step, difference, complaint }];
  });
}

function endingOf(step: RecordedStep | undefined): string {
  return step?.outcome ?? errorText(step && errorOf(step)?.content);
}

/** What changed, less the counts and the lines of code that move as the case shrinks. */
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

/** A candidate is recorded once, which cannot tell an id from a constant. */
function withoutIds(text: string): string {
  const plain = withoutNumbers(text);
  return tokensIn(plain).reduceRight(
    (rest, { start, text: token }) => `${rest.slice(0, start)}<id>${rest.slice(start + token.length)}`,
    plain,
  );
}
