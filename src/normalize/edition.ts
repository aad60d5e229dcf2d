import type { Scrubs } from "../scrub/scrub.js";
import type { RuleName, StepSettings } from "../suite/settings.js";
import type { RecordedStep } from "../transcript/types.js";
import type { Context, Rewrite, Rule } from "./rule.js";

/** How one step is normalized. */
export interface Tolerances extends Pick<StepSettings, "ignore" | "keep" | "digits"> {
  scrubs: Scrubs;
}

/** A rule, and the names by which `keep` turns it off. */
export type NamedRule = [names: RuleName | RuleName[], rule: Rule];

/** How one format normalizes. A released one never changes. */
export interface Edition {
  ignore(step: RecordedStep, names: string[]): RecordedStep;
  /** Prepares for one transcript, and returns what leaves only the last state of a step's progress. */
  progress?(context: Context, steps: RecordedStep[]): (step: RecordedStep) => RecordedStep;
  /** These apply to each message once, in this order. */
  firstRules: NamedRule[];
  /** These then go on, in this order, until they find nothing: one replacement can bare the edge of another match. */
  rules: NamedRule[];
  /** Applies a scrub to those texts of a message that scrubs are for. */
  scrubbing(scrub: (text: string) => string): Rewrite;
  /** True if a token goes by evidence. It is then numbered after the scrubs, which must not cut into it. */
  hasEvidence: boolean;
}
