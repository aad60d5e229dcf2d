import { setFlagsFromString } from "node:v8";

/** Tunes V8 for a command that runs kernels, which need the cores and the memory more than golden does. */
export function makeRoomForKernels(): void {
  // In Node 20 the optimizing compiler takes a quarter of a run's own CPU time. With this budget, only hot loops get it.
  if (process.versions.v8.startsWith("11.3.")) setFlagsFromString("--interrupt-budget=4000000");
  // By default the heap may grow to four times its live size, and a large output leaves several dead copies of itself.
  setFlagsFromString("--heap-growing-percent=30");
}
