// A variant's file holds only the steps that differ from the plain `.expected`, and takes the others from that. So one
// approval mends a shared step for every variant.
import { asJson, asNumber, canonical, get } from "../../jupyter/protocol/json.js";
import { shiftCounts } from "./counts.js";
import { NUMBERED } from "./placeholders.js";
import type { RecordedStep, Replaced, Transcript } from "./types.js";

/** A step is known by its request, and by how many steps before it have the same request. An id's number may differ. */
function placesOf(steps: RecordedStep[]): { key: string; occurrence: number }[] {
  const seen = new Map<string, number>();
  return steps.map((step) => {
    const key = keyOf(step);
    const occurrence = (seen.get(key) ?? 0) + 1;
    seen.set(key, occurrence);
    return { key, occurrence };
  });
}

const keyOf = ({ request }: RecordedStep): string => canonical(asJson(request)).replace(NUMBERED, "<id>");

const countOf = ({ reply }: RecordedStep): number | undefined => asNumber(get(reply?.content, "execution_count"));

/** Gives nothing if the two transcripts are not of the same steps, as when only one was approved since the case was edited. */
export function onlyOwnSteps(
  whole: Transcript,
  plain: Transcript,
  isSame: (plainStep: RecordedStep, own: RecordedStep) => boolean,
): Transcript | undefined {
  const places = placesOf(plain.steps);
  const haveSameSteps =
    whole.steps.length === places.length && whole.steps.every((step, at) => keyOf(step) === places[at]?.key);
  if (whole.golden !== plain.golden || !haveSameSteps) return undefined;
  const steps = whole.steps.flatMap((step, at) => {
    const [shared, place] = [plain.steps[at], places[at]];
    if (!shared || !place || isSame(shared, step)) return [];
    const replaces: Replaced = { occurrence: place.occurrence, execution_count: countOf(shared) };
    return { ...step, replaces };
  });
  return { ...whole, other_steps: "plain", steps };
}

/** The plain transcript's steps, with the variant's own in their places. An own step that the case no longer has is dropped. */
export function withPlainSteps({ other_steps: _, ...variant }: Transcript, plain: Transcript): Transcript {
  const own = new Map(variant.steps.map((step) => [`${step.replaces?.occurrence ?? 1} ${keyOf(step)}`, step]));
  const places = placesOf(plain.steps);
  const steps = plain.steps.map((shared, at) => {
    const found = own.get(`${places[at]?.occurrence} ${places[at]?.key}`);
    if (!found) return shared;
    const { replaces, ...step } = found;
    // Steps that the case has gained or lost since move this step's counts as far as they have moved the plain step's.
    const [then, now] = [asNumber(replaces?.execution_count), countOf(shared)];
    return { ...shiftCounts(step, then === undefined || now === undefined ? 0 : now - then), title: shared.title };
  });
  return { ...variant, steps };
}
