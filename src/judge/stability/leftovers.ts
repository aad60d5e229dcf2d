import path from "node:path";
import { displayPath, isFolder } from "../../base/files.js";
import type { RecordedStep } from "../../case/transcript/types.js";
import { canonical } from "../../jupyter/protocol/json.js";
import { formOf, type Item, itemsOf, type Sample, stepsAt } from "./samples.js";

const MAX_NAMES = 5;

/**
 * Whether a step differs between the recordings in something that its twins, which started from the same files, agree
 * on. What comes and goes by chance may agree too, so the later recordings must all be alike, or all be different.
 */
export function dependsOnLeftovers(samples: Sample[], twins: Sample[], index: number): boolean {
  const [one, other] = stepsAt(twins, index);
  if (!one || !other) return false;
  const others = new Set(itemsOf(other).map(textOf));
  const noisy = new Set(itemsOf(one).flatMap((item) => (others.has(textOf(item)) ? [] : formOf(item))));
  const isReplyNoisy = replyOf(one) !== replyOf(other);
  const steadyPartOf = (step: RecordedStep): string => {
    const steady = itemsOf(step).filter((item) => !noisy.has(formOf(item)));
    return canonical([step.outcome ?? "", isReplyNoisy ? "" : replyOf(step), ...steady.map(textOf)]);
  };
  if (steadyPartOf(one) !== steadyPartOf(other)) return false;
  const [first, ...later] = [...stepsAt(samples, index), one].map(steadyPartOf);
  const kinds = new Set(later).size;
  return !later.some((each) => each === first) && (kinds === 1 || kinds === later.length);
}

const replyOf = ({ reply }: RecordedStep): string => canonical(reply?.content);

const textOf = ({ label, text }: Item): string => `${label} ${text}`;

/** Cases that run side by side change files too, so those that this one names are the ones, if it names any. */
export function leftoversAdvice(files: string[], code: string): string {
  const named = files.filter((file) => code.includes(path.basename(file)));
  const names = (named.length > 0 ? named : files).map((file) => displayPath(file) + (isFolder(file) ? "/" : ""));
  const rest = names.length > MAX_NAMES ? ` and ${names.length - MAX_NAMES} more` : "";
  return `the first recording changed ${names.slice(0, MAX_NAMES).join(", ")}${rest}, and the case depends on what it leaves behind; let it start from the same files each time, as by cleaning up in the setting setup`;
}
