import { get } from "../protocol/json.js";
import type { ScrubText } from "../scrub/scrub.js";
import { type Entry, mapEntries, type RecordedStep } from "../transcript/types.js";
import { digits } from "./digits.js";
import type { Edition, NamedRule, Tolerances } from "./edition.js";
import { FORMAT_1 } from "./format-1/edition.js";
import { FORMAT_2 } from "./format-2.js";
import type { Context, Rewrite } from "./rule.js";
import { streams } from "./streams.js";

const MAX_ROUNDS = 16;

const EDITIONS: Record<number, Edition> = { 1: FORMAT_1, 2: FORMAT_2 };

export const editionOf = (format: number): Edition => EDITIONS[format] as Edition;

const joined = (step: RecordedStep, { keep }: Tolerances): RecordedStep =>
  keep.includes("streams") ? step : streams(step);

const inTurn = (rewrites: Rewrite[], entry: Entry, step: RecordedStep): Entry =>
  rewrites.reduce((each, rewrite) => rewrite(each, step), entry);

/** Applies a format's rules to each step; `tolerances[i]` belongs to `steps[i]`. */
export function applyRules(
  edition: Edition,
  steps: RecordedStep[],
  tolerances: Tolerances[],
  context: Context,
): RecordedStep[] {
  const prepare = (rules: NamedRule[]) =>
    rules.map(([names, rule]) => ({ names: [names].flat(), rewrite: rule(context, steps) }));
  const [firstRules, rules] = [prepare(edition.firstRules), prepare(edition.rules)];
  const lastStateOf = edition.progress?.(context, steps);
  return steps.map((step, index) => {
    const own = tolerances[index] as Tolerances;
    const [first = [], repeated = []] = [firstRules, rules].map((some) =>
      some.flatMap(({ names, rewrite }) => (names.some((name) => own.keep.includes(name)) ? [] : rewrite)),
    );
    const applyUntilUnchanged = (entry: Entry, rounds = MAX_ROUNDS): Entry => {
      const next = inTurn(repeated, entry, step);
      return next === entry || rounds === 0 ? next : applyUntilUnchanged(next, rounds - 1);
    };
    // A request stays as typed, but for the id that golden makes up for a comm.
    const hasCommId = get(step.request.content, "comm_id") && !own.keep.includes("ids");
    const ids = hasCommId ? rules.find(({ names }) => names.includes("ids")) : undefined;
    const request = ids?.rewrite(step.request, step) ?? step.request;
    const lastState = lastStateOf && !own.keep.includes("progress") ? lastStateOf(step) : step;
    // What is ignored goes early, so that it neither splits a stream nor takes a placeholder's number.
    const kept = joined(edition.ignore({ ...lastState, request }, own.ignore), own);
    return mapEntries(kept, (entry) => applyUntilUnchanged(inTurn(first, entry, step)));
  });
}

/** Applies the user's own `scrub` and `digits` to what the rules have left. */
export function applyReplacements(
  edition: Edition,
  steps: RecordedStep[],
  tolerances: Tolerances[],
  scrub: ScrubText,
): RecordedStep[] {
  return steps.map((step, index) => {
    const own = tolerances[index] as Tolerances;
    const rewrites: Rewrite[] = [];
    if (own.scrubs.list.length > 0) rewrites.push(edition.scrubbing((text) => scrub(text, own.scrubs)));
    if (own.digits) rewrites.push(digits(own.digits));
    const replaced = mapEntries(step, (entry) => inTurn(rewrites, entry, step));
    // A stream may be empty by now, which is the same as not being there.
    return joined(replaced, own);
  });
}
