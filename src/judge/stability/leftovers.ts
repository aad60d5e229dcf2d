// A case may read files that its own earlier recording wrote. It then varies, but not by noise, so no option may hide
// that.
import path from "node:path";
import { displayPath, isFolder } from "../../base/files.js";
import { tokensIn } from "../../base/tokens.js";
import type { RecordedStep } from "../../case/transcript/types.js";
import { canonical } from "../../jupyter/protocol/json.js";
import { formOf, type Item, itemsOf, type Sample, stepsAt } from "./samples.js";

/** What the recordings of a case have left on disk. */
export interface Leftovers {
  /** Absolute: the files and folders of the project that have changed since the first recording began. */
  files: string[];
  /** True if those grew with each recording, as a log does. It is measured only if the case has a doubtful token. */
  areGrowing: boolean;
}

const MAX_NAMES = 5;

/** Whether a step varies in a way that files cause, and noise does not. */
export function dependsOnLeftovers(samples: Sample[], index: number, { areGrowing }: Leftovers): boolean {
  const steps = stepsAt(samples, index);
  const pids = new Set(samples.flatMap(({ recording }) => recording.pids));
  return (areGrowing && hasOtherTokens(steps)) || isOnlyFirstOther(steps) || countsRuns(steps, pids);
}

const textOf = ({ label, text }: Item): string => `${label} ${text}`;

const wholeTextOf = (step: RecordedStep): string => itemsOf(step).map(textOf).join("\n");

/** Whether the tokens differ between the recordings, as the checksum of a growing log does. */
function hasOtherTokens(steps: RecordedStep[]): boolean {
  const tokensOf = (step: RecordedStep): string => canonical(tokensIn(wholeTextOf(step)).map(({ text }) => text));
  return new Set(steps.map(tokensOf)).size > 1;
}

/**
 * Whether only the first recording differs, as when it fills a cache. Lines that also vary among the later recordings
 * are left out.
 */
function isOnlyFirstOther([first, second, ...others]: RecordedStep[]): boolean {
  if (!first || !second || others.length === 0) return false;
  const replyOf = ({ reply }: RecordedStep): string => canonical(reply?.content);
  const textsOfOthers = others.map((step) => new Set(itemsOf(step).map(textOf)));
  const isNoise = (item: Item): boolean => textsOfOthers.some((texts) => !texts.has(textOf(item)));
  const noisyForms = new Set(itemsOf(second).filter(isNoise).map(formOf));
  const isReplyNoisy = others.some((step) => replyOf(step) !== replyOf(second));
  const steadyPartOf = (step: RecordedStep): string => {
    const steady = itemsOf(step).filter((item) => !noisyForms.has(formOf(item)));
    return canonical([step.outcome ?? "", isReplyNoisy ? "" : replyOf(step), ...steady.map(textOf)]);
  };
  const later = steadyPartOf(second);
  return steadyPartOf(first) !== later && others.every((step) => steadyPartOf(step) === later);
}

/** Whether a whole number goes up or down by the same amount with each recording, as the length of a log does. */
function countsRuns(steps: RecordedStep[], pids: ReadonlySet<number>): boolean {
  const rows = steps.map((step) => (wholeTextOf(step).match(/(?<![\d.])\d{1,15}(?!\.?\d)/g) ?? []).map(Number));
  const [first = [], second = []] = rows;
  if (rows.length < 3 || rows.some(({ length }) => length !== first.length)) return false;
  return first.some((start, column) => {
    const stride = (second[column] ?? start) - start;
    return stride !== 0 && !pids.has(start) && rows.every((row, at) => row[column] === start + stride * at);
  });
}

/** The files as a report names them. Cases that run side by side change files too, so those in the code come first. */
export function namesOfLeftovers({ files }: Leftovers, code: string): string[] {
  const named = files.filter((file) => code.includes(path.basename(file)));
  const chosen = named.length > 0 ? named : files;
  const names = chosen.slice(0, MAX_NAMES).map((file) => displayPath(file) + (isFolder(file) ? "/" : ""));
  return chosen.length > MAX_NAMES ? [...names, `${chosen.length - MAX_NAMES} more`] : names;
}

export const LEFTOVERS_ADVICE =
  "the case depends on what it leaves behind; let it start from the same files each time, as by cleaning up in the setting setup";
