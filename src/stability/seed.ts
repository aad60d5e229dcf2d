// What the setting `seed` can do for a case that varies.
import type { NonEmpty } from "../base/lists.js";
import { textsOf } from "../normalize/rule.js";
import { canonical, getString } from "../protocol/json.js";
import { takesProbes } from "../record/probes.js";
import { entriesOf, type RecordedStep } from "../transcript/types.js";
import { type Sample, stepsAt } from "./samples.js";

export const FIRST_SEED = 0;

const DRAWS_RANDOM = /(?<![a-z])(?:rand|default_rng|shuffle|rnorm|runif|(?:sample|choices?)\()/i;

export const canSeed = ({ testCase, recording }: Sample): boolean =>
  testCase.settings.seed === undefined && takesProbes(recording.info);

/** What to do about a case's random numbers, if its code seems to draw any. */
export function seedAdviceFor(sample: Sample, code: string): string | undefined {
  if (!DRAWS_RANDOM.test(code)) return undefined;
  if (canSeed(sample))
    return `if that comes of random numbers, set seed = ${FIRST_SEED}, as "golden run --fix" tries to`;
  const { seed, setup = "" } = sample.testCase.settings;
  const isTried = (seed !== undefined && takesProbes(sample.recording.info)) || /seed/i.test(setup);
  return isTried
    ? "if that comes of random numbers, their generator is not one of those that are seeded"
    : "if that comes of the case's random generator, seed it in the setting setup";
}

/** A coarse duration such as `0.1s` may stay the same in a few recordings by chance. */
const DURATION =
  /(?<![\w.])\d+(?:\.\d)? ?(?:[nuµμm]?s|sec|seconds|min)\b|(?<=(?:time|elapsed|took)\W+)\d+(?:\.\d)?(?![\d.])/gi;

function wordsOf(step: RecordedStep): string[] {
  const whole = entriesOf(step).flatMap((entry) => (getString(entry.content, "text") ? [] : canonical(entry.content)));
  return [...textsOf([step]), ...whole].flatMap((text) => text.replace(DURATION, "").split(/[\s,]+|\\n/));
}

/** For each step, how many words of the first recording are missing from another. */
function unsteadyWords(samples: NonEmpty<Sample>): number[] {
  return samples[0].transcript.steps.map((_, at) => {
    const [first = [], ...others] = stepsAt(samples, at).map(wordsOf);
    const sets = others.map((words) => new Set(words));
    const missing = first.filter((word) => sets.some((words) => !words.has(word))).length;
    // The same words in another order.
    return missing || Number(others.some((words) => words.join(" ") !== first.join(" ")));
  });
}

/** Whether something that varied without a seed does not with one, be it beside a timing that still does. */
export function isSteadier(unseeded: NonEmpty<Sample>, seeded: NonEmpty<Sample>): boolean {
  const after = unsteadyWords(seeded);
  return unsteadyWords(unseeded).some((count, at) => count > (after[at] ?? 0));
}
