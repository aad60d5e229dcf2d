import { compileScrub, type Scrub } from "../suite/values.js";
import type { RecordedStep } from "../transcript/types.js";
import { visitStep } from "./rule.js";

/** Applies the user's own replacements to every text. */
export function scrub(step: RecordedStep, scrubs: Scrub[]): RecordedStep {
  if (scrubs.length === 0) return step;
  const compiled = scrubs.map(([pattern, to]) => [compileScrub(pattern), to] as const);
  return visitStep(step, { text: (text) => compiled.reduce((result, [from, to]) => result.replace(from, to), text) });
}
