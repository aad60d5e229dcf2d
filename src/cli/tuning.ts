import { setFlagsFromString } from "node:v8";
import { statOf } from "../base/files.js";

/** Keeps V8 from taking the cores that the kernels need. */
export function limitCompiling(): void {
  // In Node 20 the optimizing compiler takes a quarter of a run's own CPU time. With this budget, only hot loops get it.
  if (process.versions.v8.startsWith("11.3.")) setFlagsFromString("--interrupt-budget=4000000");
}

const LARGE_CASE_BYTES = 2_000_000;

/**
 * By default the heap may grow to four times its live size, and a large notebook leaves several dead copies of itself.
 * Collecting sooner takes time, so that is done only for a run that has such a notebook.
 */
export function limitHeapFor(cases: string[]): void {
  const hasLarge = cases.some((file) => (statOf(file)?.size ?? 0) > LARGE_CASE_BYTES);
  if (hasLarge) setFlagsFromString("--heap-growing-percent=15");
}
