import { groupBy } from "../base/group.js";
import type { NonEmpty } from "../base/lists.js";
import { truncate } from "../base/words.js";
import { type Change, isConsequence, titleOf } from "../compare/change.js";
import { diffOf } from "../compare/compare.js";
import type { Address, AddressedChange } from "../compare/edit.js";
import { keyOf, readable } from "../compare/readable.js";
import { canonical, getString, type Json } from "../protocol/json.js";
import type { Variation } from "../results/results.js";
import { type Case, locationOf } from "../suite/case.js";
import type { RecordedStep } from "../transcript/types.js";
import { differsInOrder, differsInPresence, presenceRemedy, RACE, type Sample } from "./presence.js";
import { combined, markerText, type Options, type Remedy } from "./remedy.js";
import { type VaryingField, valueRemedies } from "./values.js";

/** What differs between the recordings of a case, and what would end that. */
export interface Diagnosis {
  variations: Variation[];
  /** The steps that start what varies in a later one. */
  owners: number[];
  /** By step: the options that would end all that varies in it. */
  fixes: Map<number, Options>;
  /** By step: options that might. */
  attempts: Map<number, Options>;
}

interface Found extends Remedy {
  step: number;
  /** The step that the options are for. */
  owner: number;
  field: string;
  samples: string[];
}

const DRAWS_RANDOM = /rand|sample|shuffle|rnorm|runif|choice/i;
const EXCERPT = { before: 30, length: 100 };

export function diagnose(samples: NonEmpty<Sample>): Diagnosis {
  const [first, ...others] = samples;
  const { testCase } = first;
  const { steps, settings } = testCase;
  const code = [settings.setup, ...steps.map(({ content }) => getString(content, "code"))].join("\n");
  const isSuspect = DRAWS_RANDOM.test(code);
  const diffs = others.map((other) => diffOf(first.transcript, other.transcript).changes);
  const byStep = diffs.map((changes) => groupBy(changes, ({ change }) => change.step));

  const found: Found[] = [];
  for (const step of steps.keys()) {
    const ending = endingVariation(samples, step);
    if (ending) {
      found.push(ending);
      // The later steps ran in only some of the recordings.
      break;
    }
    const changes = byStep.map((each) => each.get(step) ?? []);
    if (changes.flat().length > 0)
      for (const each of inStep(testCase, samples, step, changes, isSuspect)) found.push(each);
  }

  const optionsOf = (owner: number): Options =>
    combined(found.map((each) => (each.owner === owner ? each.options : {})));
  const hopeless = new Set(found.filter(({ advice }) => advice).map(({ owner }) => owner));
  const owners = [...new Set(found.map(({ owner }) => owner))];
  const options = new Map(owners.map((owner) => [owner, optionsOf(owner)]));
  const variations = found.map(({ step, owner, field, samples: excerpts, advice }): Variation => {
    const fix = markerText(options.get(owner) as Options);
    const elsewhere = `add ${fix} to the step at line ${steps[owner]?.line}, which starts this`;
    const location = {
      step,
      title: titleOf(first.transcript.steps[step] as RecordedStep),
      ...locationOf(testCase, step),
    };
    const remedy = owner === step || advice ? { fix, advice } : { fix: "", advice: elsewhere };
    return { ...location, field, samples: excerpts, ...remedy };
  });
  return {
    variations,
    owners,
    fixes: new Map([...options].filter(([owner]) => !hopeless.has(owner))),
    attempts: new Map(found.flatMap(({ owner, attempt }) => (attempt ? [[owner, attempt]] : []))),
  };
}

const ENDINGS: Record<string, string> = { death: "died", timeout: "did not finish", limit: "passed a limit" };

/** A death or a hang in some of the recordings. */
function endingVariation(samples: Sample[], step: number): Found | undefined {
  const recorded = samples.map(({ transcript }) => transcript.steps[step] as RecordedStep);
  const outcomes = groupBy(recorded, ({ outcome, fault }) => outcome ?? (fault && "fault"));
  if (outcomes.size === 1) return undefined;
  const [outcome = "", some = []] = [...outcomes].find(([each]) => each !== undefined) ?? [];
  const how = `in ${some.length} of ${samples.length} recordings`;
  const advice = Object.hasOwn(ENDINGS, outcome)
    ? `the kernel ${ENDINGS[outcome]} ${how}: that is its fault, and no option mends it`
    : `the step failed ${how}, and no option mends that`;
  const excerpts = [...outcomes].map(([each, [{ fault }]]) => fault ?? each ?? "it ended well");
  return { step, owner: step, field: "outcome", samples: excerpts, advice };
}

/** `changes[i]` lead from the first recording of the step to the one after the i-th. */
function inStep(
  testCase: Case,
  samples: Sample[],
  step: number,
  changes: AddressedChange[][],
  isSuspect: boolean,
): Found[] {
  const own = changes.map((some) => some.filter(({ change }) => !isConsequence(change)));
  const all = own.flat();
  const [example] = all.length > 0 ? all : (changes.flat() as [AddressedChange]);
  const ofWhole = { step, owner: step, ...described((example as AddressedChange).change) };
  if (all.length === 0) return [{ ...ofWhole, advice: "an earlier step makes more ids in some runs than in others" }];
  if (differsInPresence(samples, step))
    return [{ ...ofWhole, ...presenceRemedy(samples, step, testCase.steps, isSuspect) }];
  if (differsInOrder(samples, step)) return [{ ...ofWhole, advice: RACE }];

  const keyOf = ({ edits }: AddressedChange): string => JSON.stringify(edits[0]?.address as Address);
  const afters = own.map((some) => new Map(some.map((each) => [keyOf(each), each.change])));
  const varying = [...groupBy(all, keyOf)].map(([key, [{ change }]]) => {
    const values = afters.map((after) => (after.has(key) ? after.get(key)?.after : change.before));
    const type = change.message?.replace(/ \(.*/, "");
    const field: VaryingField = {
      path: [type, change.field].filter(Boolean).join("."),
      samples: [change.before, ...values],
    };
    return { change, field };
  });
  const remedies = valueRemedies(
    samples[0]?.transcript.steps[step] as RecordedStep,
    varying.map(({ field }) => field),
    isSuspect,
  );
  return varying.map(({ change }, at) => ({ step, owner: step, ...described(change), ...remedies[at] }));
}

function described({ message, field, before, after, note }: Change): Pick<Found, "field" | "samples"> {
  const [old, now] = [before, after].map((side) => side && readable(side, keyOf(field)));
  return { field: [message, field].filter(Boolean).join(" "), samples: note ? [note] : excerpts(old, now) };
}

/** Of each side, the stretch around the first difference. */
function excerpts(before: Json | undefined, after: Json | undefined): string[] {
  const textOf = (side: Json | undefined): string => {
    const text = typeof side === "string" ? side : getString(side, "content", "text");
    return text ?? canonical(side);
  };
  const [old, now] = [textOf(before), textOf(after)];
  let at = 0;
  while (at < old.length && old[at] === now[at]) at++;
  const lineStart = at === 0 ? 0 : old.lastIndexOf("\n", at - 1) + 1;
  const start = Math.max(lineStart, at - EXCERPT.before);
  return [old, now].map((text) => {
    const [line = ""] = text.slice(start, start + EXCERPT.length + 1).split("\n", 1);
    if (start >= text.length) return "(absent)";
    return `${start > lineStart ? "…" : ""}${truncate(line, EXCERPT.length)}`;
  });
}
