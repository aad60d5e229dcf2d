import { setFlagsFromString } from "node:v8";
import { statOf } from "../base/files.js";

/** How much work a function must do before V8 optimizes it. A run waits longest, since its kernels need the cores. */
const COMPILING_BUDGETS = { run: 4_000_000, diff: 1_000_000 };

/** In Node 20 the optimizing compiler takes up to half of a short command's CPU time, so only hot loops get it. */
export function limitCompiling(command: keyof typeof COMPILING_BUDGETS): void {
  if (process.versions.v8.startsWith("11.3.")) setFlagsFromString(`--interrupt-budget=${COMPILING_BUDGETS[command]}`);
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
