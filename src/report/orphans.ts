import type { Results } from "../judge/results/results.js";

/** Why an `.expected` is an orphan, and what to do about it. */
export function orphanReason(orphan: string, { moved }: Results): string {
  const advice = moved?.find((each) => each.orphan === orphan)?.advice ?? '"golden approve --prune" removes it';
  return `has no .input or notebook; ${advice}`;
}
