// Tells which of a topic's generated steps a case has already, though its author may have renamed, edited or removed
// some of them.
import type { Step } from "../../case/step.js";
import { canonical } from "../../jupyter/protocol/json.js";
import { isOwnReason } from "./try.js";

const requestOf = ({ type, channel, content }: Step): string => canonical([type, channel, content]);

/** What `generated.toml` calls a step. A step of the user's own samples may have no title. */
export const nameOf = (step: Step): string => step.title || requestOf(step);

const sameRequest = (one: Step, other: Step): boolean => requestOf(one) === requestOf(other);
const sameName = (one: Step, other: Step): boolean => nameOf(one) === nameOf(other);
const sameStep = (one: Step, other: Step): boolean => sameName(one, other) && sameRequest(one, other);

/** Whether `init --full` wrote this case. A case that only has a topic's name, such as `errors.input`, is not touched. */
export const looksGenerated = (present: Step[], generated: Step[]): boolean =>
  present.some((step) => step.title !== "" && generated.some((other) => sameStep(step, other)));

/** The generated steps that are still in the case. Each step of the case stands for at most one generated step. */
function foundIn(present: Step[], generated: Step[], tests: (typeof sameStep)[]): Set<Step> {
  const [unused, found] = [new Set(present), new Set<Step>()];
  for (const test of tests) {
    for (const step of generated.filter((each) => !found.has(each))) {
      const counterpart = [...unused].find((other) => test(step, other));
      if (!counterpart) continue;
      unused.delete(counterpart);
      found.add(step);
    }
  }
  return found;
}

/**
 * The indexes of the generated steps that are new to the case. `written` has the names of the steps that were written
 * into the case before. A suite from before `generated.toml` has no such list, so a renamed step is known by its request.
 */
export function newSteps(present: Step[], generated: Step[], written: string[] | undefined): number[] {
  const found = foundIn(present, generated, written ? [sameStep, sameName] : [sameStep, sameName, sameRequest]);
  const unwritten = new Set(notAmong(generated, written ?? []));
  let isNew = false;
  return generated.flatMap((step, at) => {
    // A queued step makes sense only behind the head of its queue, so the head decides for the whole queue.
    if (!step.queue) isNew = !found.has(step) && unwritten.has(step);
    return isNew ? [at] : [];
  });
}

/** The steps whose names are not in the list. A name that the list has twice, such as "and goes on", covers two steps. */
export function notAmong(steps: Step[], names: string[]): Step[] {
  const left = [...names];
  return steps.filter((step) => {
    const at = left.indexOf(nameOf(step));
    if (at !== -1) left.splice(at, 1);
    return at === -1;
  });
}

/**
 * The indexes of the skipped steps that may be tried again: those whose code is golden's, and those that a trial skipped.
 * Code that the author both wrote and skipped is never run.
 */
export function skippedSteps(present: Step[], generated: Step[]): number[] {
  return present.flatMap((step, at) => {
    const { skip } = step;
    const isOurs = (other: Step): boolean =>
      !other.skip && (sameRequest(step, other) || (sameName(step, other) && isOwnReason(skip ?? "")));
    return skip && generated.some(isOurs) ? [at] : [];
  });
}
