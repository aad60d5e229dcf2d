import { groupBy } from "../../base/group.js";
import { truncate } from "../../base/words.js";
import type { Step } from "../../case/step.js";
import { entriesOf, type RecordedStep } from "../../case/transcript/types.js";
import { getString } from "../../jupyter/protocol/json.js";
import { labelOf } from "../compare/change.js";
import { OTHER_ORDER } from "./order.js";
import { type Options, type Remedy, withSeedAdvice } from "./remedy.js";
import { cameLate, formOf, itemsOf, type Sample, stepsAt } from "./samples.js";

const STARTS_SOMETHING = /Timer|Thread|set(?:Timeout|Interval)|later|create_task|ensure_future|Popen|spawn|&\s*$/m;
const SHOWN = { items: 4, length: 160 };

const formsOf = (step: RecordedStep): string[] => itemsOf(step).map(formOf);

const allAgree = (lists: string[][]): boolean => new Set(lists.map((list) => list.toSorted().join("\n"))).size === 1;

function isSubsequence(part: string[], whole: string[]): boolean {
  let at = 0;
  for (const item of whole) if (item === part[at]) at++;
  return at >= part.length;
}

/** Whether the recordings of a step differ in which lines and messages there are, and not just in their values. */
export function differsInPresence(steps: RecordedStep[]): boolean {
  return new Set(steps.map((step) => `${entriesOf(step).map(labelOf).join()} ${itemsOf(step).length}`)).size > 1;
}

/** Whether the recordings of a step have the same messages in another order. */
export function differsInOrder(steps: RecordedStep[]): boolean {
  const lists = steps.map((step) => itemsOf(step).map(({ text }) => text));
  return allAgree(lists) && new Set(lists.map((list) => list.join("\n"))).size > 1;
}

/**
 * The lines and messages that some recordings of a step have more often than others, or `undefined` if there are none.
 */
export function comingAndGoing(steps: RecordedStep[]): { field: string; samples: string[] } | undefined {
  const byForm = steps.map((step) => groupBy(itemsOf(step), formOf));
  const uneven = [...new Set(byForm.flatMap((each) => [...each.keys()]))].flatMap((form) => {
    const groups = byForm.map((each) => each.get(form) ?? []);
    const fewest = groups.reduce((a, b) => (b.length < a.length ? b : a));
    const having = groups.flatMap((items, at) => (items.length > fewest.length ? { items, number: at + 1 } : []));
    const common = new Set(fewest.map(({ text }) => text));
    const [first] = having;
    const item = first?.items.find(({ text }) => !common.has(text)) ?? first?.items.at(-1);
    const where = having.length === 1 ? `only in recording ${first?.number}` : `in ${having.length} recordings`;
    return item
      ? { label: item.label, line: `${where} of ${steps.length}: ${truncate(item.reading, SHOWN.length)}` }
      : [];
  });
  const [first] = uneven;
  return first && { field: first.label, samples: uneven.slice(0, SHOWN.items).map(({ line }) => line) };
}

/** For a step whose output comes and goes. `owner` is the step that the options are for. */
export function presenceRemedy(
  samples: Sample[],
  index: number,
  steps: Step[],
  seedAdvice: string | undefined,
): Remedy & { owner: number } {
  const lists = stepsAt(samples, index).map(formsOf);
  if (allAgree(lists)) return { owner: index, advice: OTHER_ORDER };
  const varying = [...steps.keys()].filter((at) => !allAgree(stepsAt(samples, at).map(formsOf)));
  const owner = starterOf(steps, varying[0] ?? index);
  const settle = settleFor(steps[owner]);

  const hasMoved = allAgree(samples.map((sample) => varying.flatMap((at) => stepsAt([sample], at).flatMap(formsOf))));
  if (hasMoved) return { owner, options: settle };
  const longest = lists.reduce((a, b) => (b.length > a.length ? b : a));
  if (!lists.every((list) => isSubsequence(list, longest))) {
    return {
      owner: index,
      advice: withSeedAdvice("the recordings have different output, and no option can make them agree", seedAdvice),
    };
  }
  const lacksOnlyItsEnd = lists.every((list) => list.every((item, at) => item === longest[at]));
  const mayBeLate = cameLate(samples, index) || lacksOnlyItsEnd || varying.length > 1;
  if (startsSomething(steps[owner]) && mayBeLate) return { owner, options: settle };
  const advice = "some recordings lack a part of the output, and no option mends that";
  return lacksOnlyItsEnd ? { owner, advice, attempt: settle } : { owner: index, advice };
}

export const settleFor = (step?: Step): Options => ({ settle: Math.max(1, (step?.settings.settle ?? 0) * 3) });

export const startsSomething = (step?: Step): boolean => STARTS_SOMETHING.test(getString(step?.content, "code") ?? "");

/** The step that seems to have started a timer or thread, or else the first step in which the late output was seen. */
export function starterOf(steps: Step[], firstSeen: number): number {
  const at = steps.slice(0, firstSeen + 1).findLastIndex(startsSomething);
  return at === -1 ? firstSeen : at;
}
