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
  /**
   * These rules then apply in this order, again and again until nothing changes, since one replacement can expose
   * another match.
   */
  repeated: NamedRule[];
  /** The pattern by which a server's token is hidden. */
  secretPattern(secret: string): string;
  /** Applies a scrub to those texts of a message that scrubs are for. */
  scrubbing(scrub: (text: string) => string): Rewrite;
  /**
   * True if the recordings decide which tokens are ids. Ids are then numbered after the scrubs, which must not cut into
   * a token.
   */
  hasTokens: boolean;
  /**
   * True if a token is an id only when a second recording, which ran alike, has another token in its place, and the
   * token holds no words.
   */
  needsCounterparts?: boolean;
}
