import { get } from "../protocol/json.js";
import type { RuleName, StepSettings } from "../suite/settings.js";
import { type Entry, mapEntries, type RecordedStep } from "../transcript/types.js";
import { addresses } from "./addresses.js";
import { ansi } from "./ansi.js";
import { digits } from "./digits.js";
import { ids } from "./ids.js";
import { ignore } from "./ignore.js";
import { images } from "./images.js";
import { paths } from "./paths.js";
import { redraws } from "./redraws.js";
import type { Context, Rewrite, Rule } from "./rule.js";
import { scrub } from "./scrub.js";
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

/** Applies the rules to each step under its own settings; `settings[i]` belongs to `steps[i]`. */
export function normalize(steps: RecordedStep[], settings: StepSettings[], context: Context): RecordedStep[] {
  const rules = new Map(Object.entries(RULES).map(([name, rule]) => [name as RuleName, rule(context, steps)]));
  return steps.map((step, index) => {
    const own = settings[index] as StepSettings;
    const builtIn = [...rules].flatMap(([name, rewrite]) => (own.keep.includes(name) ? [] : [rewrite]));
    const users = [...own.scrub.map(scrub), ...(own.digits ? [digits(own.digits)] : [])];
    const apply = (rewrites: Rewrite[], entry: Entry): Entry =>
      rewrites.reduce((each, rewrite) => rewrite(each, step), entry);
    // One replacement can bare the edge of another match, so the rules go on until they find nothing.
    const applyUntilUnchanged = (entry: Entry, rounds = MAX_ROUNDS): Entry => {
      const next = apply(builtIn, entry);
      return next === entry || rounds === 0 ? next : applyUntilUnchanged(next, rounds - 1);
    };
    const join = own.keep.includes("streams") ? (same: RecordedStep): RecordedStep => same : streams;
    // A request stays as typed, but for the id that golden makes up for a comm.
    const forRequest = get(step.request.content, "comm_id") && !own.keep.includes("ids") ? rules.get("ids") : undefined;
    const request = forRequest?.(step.request, step) ?? step.request;
    // What is ignored goes first, so that it neither splits a stream nor takes a placeholder's number.
    const joined = join(ignore({ ...step, request }, own.ignore));
    // A stream may be empty by the end, which is the same as not being there.
    return join(mapEntries(joined, (entry) => apply(users, applyUntilUnchanged(entry))));
  });
}
