import { RULE_NAMES, type RuleName, type StepSettings } from "../suite/settings.js";
import type { RecordedStep } from "../transcript/types.js";
import { addresses } from "./addresses.js";
import { ansi } from "./ansi.js";
import { digits } from "./digits.js";
import { ids } from "./ids.js";
import { ignore } from "./ignore.js";
import { images } from "./images.js";
import { paths } from "./paths.js";
import { redraws } from "./redraws.js";
import type { Context, Rule } from "./rule.js";
import { scrub } from "./scrub.js";
import { streams } from "./streams.js";
import { timestamps } from "./timestamps.js";
import { timings } from "./timings.js";

const RULES: Record<RuleName, Rule> = { streams, ansi, redraws, images, paths, ids, timestamps, addresses, timings };

/** Applies the rules to each step under its own settings; `settings[i]` belongs to `steps[i]`. */
export function normalize(steps: RecordedStep[], settings: StepSettings[], context: Context): RecordedStep[] {
  const rules = new Map(RULE_NAMES.map((name) => [name, RULES[name](context, steps)]));
  return steps.map((step, index) => {
    const own = settings[index] as StepSettings;
    const apply = (current: RecordedStep, name: RuleName): RecordedStep =>
      own.keep.includes(name) ? current : (rules.get(name) as ReturnType<Rule>)(current);
    // What is ignored goes first, so that it neither splits a stream nor takes a placeholder's number.
    const ruled = RULE_NAMES.reduce(apply, ignore(step, own.ignore));
    // A stream may be empty by now, which is the same as not being there.
    return apply(digits(scrub(ruled, own.scrub), own.digits), "streams");
  });
}
