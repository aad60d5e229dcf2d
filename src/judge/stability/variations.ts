// This folder finds what varies between the recordings of one case, and works out the narrowest option that would end it.
// Start here: `diagnose` sorts each variation by its kind, and the other files each hold the remedy for one kind.
import { groupBy } from "../../base/group.js";
import { isNonEmpty, type NonEmpty, zip } from "../../base/lists.js";
import { allCodeOf, locationOf } from "../../case/case.js";
import type { RecordedStep } from "../../case/transcript/types.js";
import { type Change, isConsequence, titleOf } from "../compare/change.js";
import { diffOf } from "../compare/compare.js";
import type { AddressedChange } from "../compare/edit.js";
import type { Variation } from "../results/results.js";
import { described } from "./excerpts.js";
import { dependsOnLeftovers, LEFTOVERS_ADVICE, type Leftovers, namesOfLeftovers } from "./leftovers.js";
import { OTHER_ORDER, ROWS_IN_OTHER_ORDER } from "./order.js";
import { paceRemedy } from "./pace.js";
import { comingAndGoing, differsInOrder, differsInPresence, presenceRemedy } from "./presence.js";
import { combined, markerText, type Options, type Remedy } from "./remedy.js";
import { type Sample, stepsAt } from "./samples.js";
import { canSeed, seedAdviceFor } from "./seed.js";
import { type VaryingField, valueRemedies } from "./values.js";

/** The recordings of a case. */
export interface Samples {
  recordings: NonEmpty<Sample>;
  /** Gives what the recordings have left on disk. It is called only if something varies. */
  leftovers?(): Leftovers | undefined;
  /** True if the setting `seed` was tried, and the recordings varied as much. */
  isSeedTried?: boolean;
}

/** What differs between the recordings of a case, and what would end that. */
export interface Diagnosis {
  variations: Variation[];
  /** The steps that start what varies in a later one. */
  owners: number[];
  /** By step: the options that would end all that varies in it. */
  fixes: Map<number, Options>;
  /** By step: the options that might end its variations, and are worth a try. */
  attempts: Map<number, Options>;
}

/** One thing that varies in a step. */
interface Found extends Remedy, Pick<Variation, "field" | "samples" | "files"> {
  /** The step that gets the options, if that is not the step which varies. */
  owner?: number;
}

export function diagnose({ recordings, leftovers, isSeedTried }: Samples): Diagnosis {
  const [{ testCase, transcript }, ...others] = recordings;
  const { steps } = testCase;
  const code = allCodeOf(testCase);
  const seedAdvice = seedAdviceFor(recordings[0], code, isSeedTried);
  const byStep = others.map((other) =>
    groupBy(diffOf(transcript, other.transcript).changes, ({ change }) => change.step),
  );

  const found: (Found & { step: number; owner: number; title: string })[] = [];
  for (const [step, recorded] of others.length > 0 ? transcript.steps.entries() : []) {
    const ending = endingVariation(stepsAt(recordings, step));
    const changes = byStep.map((each) => each.get(step) ?? []);
    const own = ending ? [ending] : inStep(recordings, step, changes, seedAdvice);
    const left = own.length > 0 ? leftovers?.() : undefined;
    const hasOtherRemedy = own.every(({ options }) => options);
    const ofPace = own.length > 0 && !ending ? paceRemedy(recordings, step, steps, hasOtherRemedy) : undefined;
    const isLeftOver = left && dependsOnLeftovers(recordings, step, left);
    for (const each of own) {
      let explained = each;
      if (ofPace && !each.options?.settle) explained = { field: each.field, samples: each.samples, ...ofPace };
      else if (isLeftOver && !each.options?.settle) explained = asLeftOver(each);
      const files = left && namesOfLeftovers(left, code);
      found.push({ owner: step, ...explained, files, step, title: titleOf(recorded) });
    }
    // The later steps ran in only some of the recordings.
    if (ending) break;
  }

  const byOwner = [...groupBy(found, ({ owner }) => owner)];
  const options = new Map(byOwner.map(([owner, some]) => [owner, combined(some.map((each) => each.options))]));
  const hopeless = new Set(found.filter(({ advice }) => advice).map(({ owner }) => owner));
  // A scrub would end the variation of a random number, but only a seed keeps that number tested.
  const beforeScrub = canSeed(recordings[0]) && !isSeedTried ? seedAdvice : undefined;
  const variations = found.map(({ step, title, owner, field, samples, files, ...own }): Variation => {
    const advice = own.advice ?? (own.options?.scrub ? beforeScrub : undefined);
    const fix = markerText(options.get(owner) ?? {});
    const elsewhere = `add ${fix} to the step at line ${steps[owner]?.line}, which starts this`;
    const remedy = owner === step || advice ? { fix, advice } : { fix: "", advice: elsewhere };
    return { step, title, ...locationOf(testCase, step), field, samples, files, ...remedy };
  });
  return {
    variations,
    owners: [...options.keys()],
    fixes: new Map([...options].filter(([owner]) => !hopeless.has(owner))),
    attempts: new Map(found.flatMap(({ owner, attempt }) => (attempt ? [[owner, attempt]] : []))),
  };
}

function asLeftOver({ field, samples, advice }: Found): Found {
  const stillHolds = field === "outcome" || advice === ROWS_IN_OTHER_ORDER;
  return { field, samples, advice: stillHolds ? `${advice}; ${LEFTOVERS_ADVICE}` : LEFTOVERS_ADVICE };
}

const OVERLAP_REMEDY: Remedy = {
  options: { ignore: ["during"] },
  advice:
    "the step's reply races with the end of an earlier step that has until; let that step run on until a later step ends it",
};

const ENDINGS: Record<string, string> = {
  death: "the kernel died",
  timeout: "the kernel did not finish",
  limit: "the kernel passed a limit",
};

/** A death, a hang or another fault in some of the recordings. */
function endingVariation(steps: RecordedStep[]): Found | undefined {
  const outcomes = groupBy(steps, ({ outcome, fault }) => outcome ?? (fault && "fault"));
  if (outcomes.size === 1) return undefined;
  const [outcome = "", some = []] = [...outcomes].find(([each]) => each !== undefined) ?? [];
  const advice = `${ENDINGS[outcome] ?? "the step failed"} in ${some.length} of ${steps.length} recordings, and no option mends that`;
  return {
    field: "outcome",
    samples: [...outcomes].map(([each, [{ fault }]]) => fault ?? each ?? "it ended well"),
    advice,
  };
}

/**
 * `changes` has one list for each recording after the first: its differences from the first recording, in this step.
 */
function inStep(
  recordings: NonEmpty<Sample>,
  index: number,
  changes: AddressedChange[][],
  seedAdvice: string | undefined,
): Found[] {
  const own = changes.map((some) => some.filter(({ change }) => !isConsequence(change)));
  const all = own.flat();
  if (!isNonEmpty(all)) {
    const advice = "an earlier step makes more ids in some runs than in others";
    return changes
      .flat()
      .slice(0, 1)
      .map(({ change }) => ({ ...described(change), advice }));
  }
  const steps = stepsAt(recordings, index);
  const example = described(all[0].change);
  if (all.every(({ change }) => change.field === "during" && !change.channel))
    return [{ ...example, ...OVERLAP_REMEDY }];
  if (differsInPresence(steps)) {
    const remedy = presenceRemedy(recordings, index, recordings[0].testCase.steps, seedAdvice);
    return [{ ...(comingAndGoing(steps) ?? example), ...remedy }];
  }
  if (differsInOrder(steps)) {
    const isInStream = all.every(({ change }) => change.field === "content.text");
    const isOneType = new Set(all.map(({ change }) => change.message)).size === 1;
    return [{ ...example, advice: isInStream || isOneType ? ROWS_IN_OTHER_ORDER : OTHER_ORDER }];
  }
  const fields = varyingFields(own);
  return zip(fields, valueRemedies(steps, fields, seedAdvice)).map(([{ change }, remedy]) => ({
    ...described(change),
    ...remedy,
  }));
}

function varyingFields(changes: AddressedChange[][]): (VaryingField & { change: Change })[] {
  const keyOf = ({ edits }: AddressedChange): string => JSON.stringify(edits[0]?.address);
  const afters = changes.map((some) => new Map(some.map((each) => [keyOf(each), each.change])));
  return [...groupBy(changes.flat(), keyOf)].map(([key, [{ change }]]) => {
    const values = afters.map((after) => (after.has(key) ? after.get(key)?.after : change.before));
    const type = change.message?.replace(/ \(.*/, "");
    return { change, path: [type, change.field].filter(Boolean).join("."), samples: [change.before, ...values] };
  });
}
