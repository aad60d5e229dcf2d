// What a case let through without comparing it exactly. A green run says so, since green then means less.
import type { Tolerated } from "../compare/edit.js";
import type { StepLocation } from "./results.js";

/** The numbers of a case that passed by `rtol` or `atol`. */
export interface ToleratedNumbers {
  count: number;
  /** The number that moved most, as a share of its size. */
  largest: StepLocation & { before: number; after: number };
}

export const relativeChange = ({ before, after }: { before: number; after: number }): number =>
  before === after ? 0 : Math.abs(after - before) / Math.max(Math.abs(before), Math.abs(after));

export function toleratedNumbers(
  steps: Tolerated[],
  locate: (step: number) => StepLocation,
): ToleratedNumbers | undefined {
  let largest: { step: number; before: number; after: number } | undefined;
  let count = 0;
  for (const { step, pairs } of steps) {
    count += pairs.length;
    for (const [before, after] of pairs) {
      if (!largest || relativeChange({ before, after }) > relativeChange(largest)) largest = { step, before, after };
    }
  }
  return largest && { count, largest: { ...locate(largest.step), ...largest } };
}
