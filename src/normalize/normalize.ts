import { get } from "../protocol/json.js";
import type { Scrubs, ScrubText } from "../scrub/scrub.js";
import type { RuleName, StepSettings } from "../suite/settings.js";
import { type Entry, mapEntries, type RecordedStep } from "../transcript/types.js";
import { addresses } from "./format-1/addresses.js";
import { ansi } from "./ansi.js";
import { digits } from "./digits.js";
import { ids } from "./format-1/ids.js";
import { ignore } from "./ignore.js";
import { images } from "./images.js";
import { paths } from "./paths.js";
import { redraws } from "./format-1/redraws.js";
import { type Context, type Rewrite, type Rule, visiting } from "./rule.js";
import { streams } from "./streams.js";
import { timestamps } from "./timestamps.js";
import { timings } from "./timings.js";
import { tips } from "./tips.js";

const MAX_ROUNDS = 16;

/** In the order in which they apply. `streams` is apart: it alone works across messages. */
const RULES: Record<Exclude<RuleName, "streams">, Rule> = {
  ansi,
  redraws,
  images,
  paths,
  ids,
  timestamps,
  addresses,
  timings,
  tips,
};

/** How one step is normalized. */
export interface Tolerances extends Pick<StepSettings, "ignore" | "keep" | "digits"> {
  scrubs: Scrubs;
}

const joined = (step: RecordedStep, { keep }: Tolerances): RecordedStep =>
  keep.includes("streams") ? step : streams(step);

/** Applies the rules to each step; `tolerances[i]` belongs to `steps[i]`. */
export function applyRules(steps: RecordedStep[], tolerances: Tolerances[], context: Context): RecordedStep[] {
  const rules = new Map(Object.entries(RULES).map(([name, rule]) => [name as RuleName, rule(context, steps)]));
  return steps.map((step, index) => {
    const own = tolerances[index] as Tolerances;
    const rewrites = [...rules].flatMap(([name, rewrite]) => (own.keep.includes(name) ? [] : [rewrite]));
    // One replacement can bare the edge of another match, so the rules go on until they find nothing.
    const applyUntilUnchanged = (entry: Entry, rounds = MAX_ROUNDS): Entry => {
      const next = rewrites.reduce((each, rewrite) => rewrite(each, step), entry);
      return next === entry || rounds === 0 ? next : applyUntilUnchanged(next, rounds - 1);
    };
    // A request stays as typed, but for the id that golden makes up for a comm.
    const forRequest = get(step.request.content, "comm_id") && !own.keep.includes("ids") ? rules.get("ids") : undefined;
    const request = forRequest?.(step.request, step) ?? step.request;
    // What is ignored goes first, so that it neither splits a stream nor takes a placeholder's number.
    return mapEntries(joined(ignore({ ...step, request }, own.ignore), own), (entry) => applyUntilUnchanged(entry));
  });
}

/** Applies the user's own `scrub` and `digits` to what the rules have left. */
export function applyReplacements(steps: RecordedStep[], tolerances: Tolerances[], scrub: ScrubText): RecordedStep[] {
  return steps.map((step, index) => {
    const own = tolerances[index] as Tolerances;
    const rewrites: Rewrite[] = [];
    if (own.scrubs.list.length > 0) rewrites.push(visiting({ text: (text) => scrub(text, own.scrubs) }));
    if (own.digits) rewrites.push(digits(own.digits));
    const replaced = mapEntries(step, (entry) => rewrites.reduce((each, rewrite) => rewrite(each, step), entry));
    // A stream may be empty by now, which is the same as not being there.
    return joined(replaced, own);
  });
}
