// Work that goes on after a step's reply, such as a timer, is done before the next step only if golden waits. So the next
// step's output can depend on the pace of the recording.
import type { Step } from "../../case/step.js";
import { canonical } from "../../jupyter/protocol/json.js";
import { settleFor, starterOf, startsSomething } from "./presence.js";
import type { Options } from "./remedy.js";
import { itemsOf, type Sample, stepsAt } from "./samples.js";

/**
 * A `settle` for an earlier step, if the careful recordings of a step agree and a quick recording differs from them.
 * `hasOtherRemedy` says that the variation could also be ordinary noise, in which case more evidence is needed.
 */
export function paceRemedy(
  samples: Sample[],
  index: number,
  steps: Step[],
  hasOtherRemedy: boolean,
): { owner: number; options: Options } | undefined {
  const lastHurried = ({ recording }: Sample): number =>
    recording.exchanges.slice(0, index).findLastIndex(({ wasHurried }) => wasHurried);
  const agree = (some: Sample[]): boolean =>
    new Set(stepsAt(some, index).map((step) => canonical(itemsOf(step).map(({ text }) => text)))).size === 1;
  const careful = samples.filter((sample) => lastHurried(sample) === -1);
  const quick = samples.filter((sample) => lastHurried(sample) !== -1);
  if (quick.length === 0 || !agree(careful)) return undefined;

  const starter = starterOf(steps, Math.max(...quick.map(lastHurried)));
  const isSeenTwice = careful.length > 1;
  const isLikely = startsSomething(steps[starter])
    ? isSeenTwice || !hasOtherRemedy
    : isSeenTwice && agree(quick) && !hasOtherRemedy;
  return isLikely ? { owner: starter, options: settleFor(steps[starter]) } : undefined;
}
