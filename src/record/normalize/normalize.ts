// This folder turns a recording into a transcript. Each rule, such as `paths` or `timestamps`, replaces one kind of
// text that differs between two runs of an unchanged kernel. A format lists its rules in a `RuleSet`. This file applies
// those rules and then the user's scrubs, and `recording.ts` is the entry point for a whole recording. Approved files
// depend on the exact result of every rule that a released format lists.
import type { ScrubText } from "../../case/scrub/scrub.js";
import { type Entry, mapEntries, type RecordedStep } from "../../case/transcript/types.js";
import { get, isSameJson } from "../../jupyter/protocol/json.js";
import { digits } from "./digits.js";
import type { Context, Rewrite } from "./rule.js";
import type { NamedRule, RuleSet, Tolerances, TolerantStep } from "./rule-set.js";
import { streams } from "./streams.js";

const MAX_ROUNDS = 16;

const joined = (step: RecordedStep, { keep }: Tolerances): RecordedStep =>
  keep.includes("streams") ? step : streams(step);

const inTurn = (rewrites: Rewrite[], entry: Entry, step: RecordedStep): Entry =>
  rewrites.reduce((each, rewrite) => rewrite(each, step), entry);

const STATES = ["busy", "idle"].map((execution_state) => ({ msg_type: "status", content: { execution_state } }));

/** Two in five messages of a long case are plain status messages. No rule changes them, so they skip the rules. */
const isPlainStatus = (entry: Entry): boolean =>
  entry.msg_type === "status" && STATES.some((each) => isSameJson(each, entry));

/** Applies a format's rules to each step. */
export function applyRules(rules: RuleSet, steps: TolerantStep[], context: Context): TolerantStep[] {
  const recorded = steps.map(({ step }) => step);
  const prepare = (some: NamedRule[]) =>
    some.map(([names, rule]) => ({ names: [names].flat(), rewrite: rule(context, recorded) }));
  const [firstRules, repeatedRules] = [prepare(rules.first), prepare(rules.repeated)];
  const lastStateOf = rules.progress?.(context, recorded);
  return steps.map(({ step, tolerances }) => {
    const { keep, ignore } = tolerances;
    const [first = [], repeated = []] = [firstRules, repeatedRules].map((some) =>
      some.flatMap(({ names, rewrite }) => (names.some((name) => keep.includes(name)) ? [] : rewrite)),
    );
    const applyUntilUnchanged = (entry: Entry, rounds = MAX_ROUNDS): Entry => {
      const next = inTurn(repeated, entry, step);
      return next === entry || rounds === 0 ? next : applyUntilUnchanged(next, rounds - 1);
    };
    // A request stays as typed, but for the id that golden makes up for a comm.
    const hasCommId = get(step.request.content, "comm_id") && !keep.includes("ids");
    const ids = hasCommId ? repeatedRules.find(({ names }) => names.includes("ids")) : undefined;
    const request = ids?.rewrite(step.request, step) ?? step.request;
    const lastState = lastStateOf && !keep.includes("progress") ? lastStateOf(step) : step;
    // Ignored messages are removed first, so that they neither split a stream nor use up the number of a placeholder.
    const kept = joined(rules.ignore({ ...lastState, request }, ignore), tolerances);
    const ruled = (entry: Entry): Entry =>
      isPlainStatus(entry) ? entry : applyUntilUnchanged(inTurn(first, entry, step));
    return { step: mapEntries(kept, ruled), tolerances };
  });
}

/** Applies the user's own `scrub` and `digits` to what the rules have left. */
export function applyReplacements(rules: RuleSet, steps: TolerantStep[], scrub: ScrubText): TolerantStep[] {
  return steps.map(({ step, tolerances }) => {
    const rewrites: Rewrite[] = [];
    if (tolerances.scrubs.list.length > 0) rewrites.push(rules.scrubbing((text) => scrub(text, tolerances.scrubs)));
    if (tolerances.digits) rewrites.push(digits(tolerances.digits));
    const replaced = mapEntries(step, (entry) => inTurn(rewrites, entry, step));
    // A scrub may have emptied a stream, and joining the streams again drops it.
    return { step: joined(replaced, tolerances), tolerances };
  });
}
