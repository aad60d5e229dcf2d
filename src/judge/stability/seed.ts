// What the setting `seed` can do for a case that varies.
import type { NonEmpty } from "../../base/lists.js";
import { allCodeOf } from "../../case/case.js";
import { entriesOf, type RecordedStep } from "../../case/transcript/types.js";
import { canonical, getString } from "../../jupyter/protocol/json.js";
import { takesProbes } from "../../record/probes/probes.js";
import { type Sample, stepsAt } from "./samples.js";

export const FIRST_SEED = 0;

const DRAWS_RANDOM = /(?<![a-z])(?:rand|default_rng|shuffle|rnorm|runif|(?:sample|choices?)\()/i;

/** Code that draws a number and then restores the generator leaves the seed looking unused. */
const RESTORES_GENERATOR = /set_?state\b|preserve_seed|\.Random\.seed/;

export const canSeed = ({ testCase, recording }: Sample): boolean =>
  testCase.settings.seed === undefined && takesProbes(recording.info);

/** What to do about a case's random numbers, if its code seems to draw any. */
export function seedAdviceFor(sample: Sample, code: string, isSeedTried = false): string | undefined {
  if (!DRAWS_RANDOM.test(code)) return undefined;
  if (canSeed(sample) && !isSeedTried)
    return `if random numbers cause this, set seed = ${FIRST_SEED}, as "golden run --fix" tries to`;
  const { seed, setup = "" } = sample.testCase.settings;
  const isTried = isSeedTried || (seed !== undefined && takesProbes(sample.recording.info)) || /seed/i.test(setup);
  return isTried
    ? "if random numbers cause this, the setting seed does not reach their generator"
    : "if random numbers cause this, seed their generator in the setting setup";
}

const UNIT = String.raw`(?:[nuµμm]?s|sec|seconds|min)\b`;
const SPACE_BEFORE_UNIT = new RegExp(String.raw`(?<=\d) (?=${UNIT})`, "gi");

/** A coarse duration such as `0.1s` may stay the same in a few recordings by chance. */
const COARSE_DURATION = new RegExp(
  String.raw`(?<![\w.])\d+(?:\.\d)?${UNIT}|(?<=(?:time|elapsed|took)\W+)\d+(?:\.\d)?(?![\d.])`,
  "gi",
);

/** A duration is always a single word, so the words after `0.5 s` stand where they stand after `0.51 s`. */
function wordsOf(step: RecordedStep): string[] {
  const texts = entriesOf(step).map(({ content }) => getString(content, "text") ?? canonical(content));
  const text = texts.join(" ").replace(SPACE_BEFORE_UNIT, "").replace(COARSE_DURATION, "0s");
  return text.match(/[\p{L}\p{N}.+/-]+/gu) ?? [];
}

const kindsOf = (values: (string | undefined)[]): number => new Set(values).size;

/**
 * Whether the seed has made a step stable. If the step also prints a timing that still varies, it is enough that some
 * of its words have become stable.
 */
export function isSteadier(unseeded: Sample[], seeded: NonEmpty<Sample>): boolean {
  // Noise may pause by chance, as the minute of a clock does, and an unused seed must not get the credit for that.
  const isUnused = seeded.every(({ recording }) => recording.isSeedUnused);
  if (isUnused && !RESTORES_GENERATOR.test(allCodeOf(seeded[0].testCase))) return false;
  return seeded[0].transcript.steps.some((_, step) => {
    const [before, after] = [stepsAt(unseeded, step).map(wordsOf), stepsAt(seeded, step).map(wordsOf)];
    const [wholeBefore, wholeAfter] = [before, after].map((all) => kindsOf(all.map((words) => words.join(" "))));
    return wholeAfter === 1 ? wholeBefore !== 1 : haveSettled(before, after);
  });
}

/** Whether words that varied before the seed are stable after it. Each list has the words of one recording. */
export function haveSettled(before: string[][], after: string[][]): boolean {
  const kindsAt = (all: string[][], at: number): number => kindsOf(all.map((words) => words[at]));
  const [first = [], ...others] = before;
  const isSettled = ([at]: [number, string]): boolean => after[0]?.[at] !== undefined && kindsAt(after, at) === 1;
  const vocabularies = others.map((words) => new Set(words));
  const onlyMoves = ([, word]: [number, string]): boolean => vocabularies.every((words) => words.has(word));
  const varying = [...first.entries()].filter(([at]) => kindsAt(before, at) > 1);
  // The items of a set only change places, and some of them may keep their places by chance. So all of them must settle.
  const moving = varying.filter(onlyMoves);
  // Words also change places when a line before them comes and goes, which is no shuffle.
  const isShuffled = moving.length > 0 && others.every((words) => words.length === first.length);
  if (isShuffled && moving.every(isSettled)) return true;
  const fresh = varying.filter((each) => !onlyMoves(each) && kindsAt(before, each[0]) >= Math.min(before.length, 3));
  return fresh.some(isSettled);
}
