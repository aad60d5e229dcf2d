import { tokensIn } from "../base/tokens.js";
import { type Change, isConsequence, titleOf } from "../compare/change.js";
import { type Difference, differencesBetween } from "../compare/differences.js";
import { withoutNumbers } from "../compare/renumber.js";
import type { Finding } from "../conformance/findings.js";
import { canonical, isObject, type Json } from "../protocol/json.js";
import { errorText } from "../protocol/message.js";
import type { RecordedStep, Transcript } from "../transcript/types.js";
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
}

/** The deaths, timeouts and findings of one kernel. */
export function faultsOf({ steps }: Transcript, findings: Finding[], sketch: Sketch): Symptom[] {
  const ends = steps.flatMap((recorded, step): Symptom[] => {
    const { outcome, fault } = recorded;
    if (outcome !== "death" && outcome !== "timeout") return [];
    const key = canonical([sketch.steps[step]?.origin ?? -1, outcome, fault?.replace(/after [\d.]+ s/, "") ?? ""]);
    const description = `${outcome} in "${titleOf(recorded)}"${fault ? `: ${fault}` : ""}`;
    return [{ key, description, rank: fault ? 0 : 2, step }];
  });
  const breaches = findings.map(({ level, name, detail, step }): Symptom => {
    const rank = (level === "must" ? 1 : 3) + (step === undefined ? 3 : 0);
    return { key: name + detail, description: `finding ${name}: ${detail}`, rank, step };
  });
  return [...ends, ...breaches];
}

/** The differences between two kernels. One holds only while its step ends on each side as it did. */
export function differencesOf(path: string, sides: [Transcript, Transcript], sketch: Sketch): Symptom[] {
  const [before, after] = sides.map((side) => new Map([[path, side]])) as [
    Map<string, Transcript>,
    Map<string, Transcript>,
  ];
  return differencesBetween(before, after).flatMap((difference): Symptom[] => {
    const { change, step, part, isOwnVersion } = difference;
    if (isConsequence(change)) return [];
    const { channel = "", message = "", field = "", kind } = change;
    const endings = sides.map(({ steps }) => endingOf(steps[step]));
    const key = canonical([sketch.steps[step]?.origin ?? -1, channel, message, field, kind, ...endings]);
    const isIncidental = /traceback|execution_count/.test(field);
    const description = difference.description.slice(path.length + 1);
    const rank = isOwnVersion ? 2 : Number(isIncidental);
    return [{ key: withoutIds(key + essenceOf(change, part)), description, rank, step, difference }];
  });
}

function endingOf(step: RecordedStep | undefined): string {
  const error = step?.iopub?.find(({ msg_type }) => msg_type === "error") ?? step?.reply;
  return step?.outcome ?? errorText(error?.content);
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
