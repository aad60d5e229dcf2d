// What the tests of the limits know of an alteration that has passed, and the helpers that they share. None of this uses
// the code of golden's rules, so a rule that hides more than its stated limit is found out.
import { asNumber, canonical, type Json } from "../../../../src/jupyter/protocol/json.ts";
import type { Exchange, Recording, StepMessage } from "../../../../src/record/exchange.ts";
import { type Alteration, sharedEnds } from "../alterations.ts";

export interface Pass extends Alteration {
  way: string;
  format: number;
  /** Whether the approved or saved output was altered, or the run that was held against it. */
  side: "approved" | "run";
  recording: Recording;
  exchange: Exchange;
  message: StepMessage;
  /** The path, with dots. */
  field: string;
  /** The value in each unaltered recording. */
  samples: (Json | undefined)[];
}

export interface Limit {
  /** The name in docs/trust.md. */
  name: string;
  explains(pass: Pass): boolean;
}

/** The text before and after, if both values are texts or both are numbers. */
export function textsOf({ before, after }: Pass): [string, string] | [] {
  if (typeof before === "string" && typeof after === "string") return [before, after];
  return asNumber(before) !== undefined && asNumber(after) !== undefined ? [canonical(before), canonical(after)] : [];
}

/** Whether the two texts are the same once `reduce` has taken out of each what a limit leaves untested. */
export function isSameAfter(pass: Pass, reduce: (text: string) => string): boolean {
  const [before, after] = textsOf(pass);
  return before !== undefined && reduce(before) === reduce(after);
}

/** If one match of the pattern is all that differs between the two texts: that match before and after, and its offset. */
export function changedMatch(pass: Pass, pattern: RegExp): { old: string; now: string; start: number } | undefined {
  const [before, after] = textsOf(pass);
  if (before === undefined || !isSameAfter(pass, (text) => text.replace(pattern, "\0"))) return undefined;
  const [olds, news] = [before, after].map((text) => [...text.matchAll(pattern)]);
  const [at, ...others] = [...olds.keys()].filter((each) => olds[each][0] !== news[each][0]);
  return at === undefined || others.length > 0
    ? undefined
    : { old: olds[at][0], now: news[at][0], start: olds[at].index };
}

/** Whether some recording lacks this text in the altered field. */
export const varies = ({ samples }: Pass, text: string): boolean =>
  samples.some((sample) => !(typeof sample === "string" ? sample : canonical(sample)).includes(text));

/** The stretch of the unaltered text that was replaced, by its offsets. */
export function placeOf(pass: Pass): [start: number, end: number] {
  const [before = "", after = ""] = textsOf(pass);
  const [head, tail] = sharedEnds(before, after);
  return [head, before.length - tail];
}
