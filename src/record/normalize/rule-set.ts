import type { Scrubs } from "../../case/scrub/scrub.js";
import type { RuleName, StepSettings } from "../../case/settings.js";
import type { RecordedStep } from "../../case/transcript/types.js";
import type { Context, Rewrite, Rule } from "./rule.js";

/** How one step is normalized. */
export interface Tolerances
  extends Pick<StepSettings, "ignore" | "keep" | "digits" | "rtol" | "atol" | "image_tolerance"> {
  scrubs: Scrubs;
}

export interface TolerantStep {
  step: RecordedStep;
  tolerances: Tolerances;
}

/** A rule, and the names by which `keep` turns it off. */
export type NamedRule = [names: RuleName | RuleName[], rule: Rule];

/** How one format normalizes. */
export interface RuleSet {
  ignore(step: RecordedStep, names: string[]): RecordedStep;
  /** Prepares for one transcript, and returns what leaves only the last state of a step's progress. */
  progress?(context: Context, steps: RecordedStep[]): (step: RecordedStep) => RecordedStep;
  /** These apply to each message once, in this order. */
  first: NamedRule[];
  /** These then go on, in this order, until they find nothing: one replacement can bare the edge of another match. */
  repeated: NamedRule[];
  /** The pattern by which a server's token is hidden. */
  secretPattern(secret: string): string;
  /** Applies a scrub to those texts of a message that scrubs are for. */
  scrubbing(scrub: (text: string) => string): Rewrite;
  /** True if a token goes by evidence. It is then numbered after the scrubs, which must not cut into it. */
  hasTokens: boolean;
  /** True if an id must have another in its place in a recording that ran alike, and may hold no words. */
  needsCounterparts?: boolean;
}
