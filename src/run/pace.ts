// A careful recording waits after each step for late output. A quick one leaves a step as soon as the step has its approved
// output. A case is approved as it will be checked, so a transcript that may be approved is also tried at the quick pace.
import { interruptibly } from "../base/signals.js";
import type { Transcript } from "../case/transcript/types.js";
import { canonical } from "../jupyter/protocol/json.js";
import { hasFault } from "../record/exchange.js";
import { transcriptOf } from "../record/normalize/recording.js";
import { outputOf, Pace } from "../record/pace.js";
import { readableTranscript } from "../store/expected.js";
import type { Subject, Unweighed } from "./evidence.js";
import type { RecordingPlan } from "./plan.js";

const withAllIds = async (evidence: Unweighed): Promise<Transcript> =>
  (await evidence.knownTranscript()) ??
  interruptibly(() => transcriptOf(evidence, new Set(evidence.tokens.keys())), evidence.recording.bytes);

/** The pace of the recording that follows the `earlier` ones; nothing stands for the careful pace. */
export async function paceFor(
  earlier: Unweighed[],
  { testCase, reference }: Subject,
  { isFirstQuick, quickFrom = Number.POSITIVE_INFINITY }: RecordingPlan,
): Promise<Pace | undefined> {
  const [first] = earlier;
  if (!first) {
    const approved = isFirstQuick ? readableTranscript(reference.expected) : undefined;
    return approved?.input === testCase.digest ? new Pace(testCase, approved) : undefined;
  }
  // The last step is never left early.
  const isQuick = earlier.length + 1 >= quickFrom && testCase.steps.length > 1 && !hasFault(first.recording);
  return isQuick ? new Pace(testCase, await withAllIds(first)) : undefined;
}

/** Whether a first recording that fails may do so at its own pace only, and not at the other. */
export async function isPaceInDoubt(first: Unweighed, { quickFrom }: RecordingPlan): Promise<boolean> {
  const { exchanges } = first.recording;
  const mayHaveRunOn = exchanges.some(({ mayHaveRunOn }) => mayHaveRunOn);
  // Where no step waits for silence, the two paces differ only by a round trip.
  const willBeQuicker = quickFrom !== undefined && exchanges.some(({ waitedForSilence }) => waitedForSilence);
  return (mayHaveRunOn || willBeQuicker) && !(await first.look()).seemsToPass;
}

/**
 * Whether a quick and a careful recording both fail, with the same output and replies, but for the steps in which the
 * output stands. The careful recording then has a late line in the step that printed it.
 */
export async function onlyMovesOutput(quick: Unweighed, careful: Unweighed): Promise<boolean> {
  if (!quick.recording.exchanges.some(({ mayHaveRunOn }) => mayHaveRunOn) || hasFault(careful.recording)) return false;
  if (careful.recording.exchanges.some(({ wasHurried }) => wasHurried)) return false;
  if ((await quick.look()).seemsToPass || (await careful.look()).seemsToPass) return false;
  const wholeOf = ({ steps }: Transcript): string =>
    outputOf(steps.flatMap(({ iopub = [] }) => iopub)) + canonical(steps.map(({ reply }) => reply?.content ?? null));
  const byStepOf = ({ steps }: Transcript): string => steps.map(({ iopub = [] }) => outputOf(iopub)).join("\n\0");
  const [one, other] = [await withAllIds(quick), await withAllIds(careful)];
  return wholeOf(one) === wholeOf(other) && byStepOf(one) !== byStepOf(other);
}
