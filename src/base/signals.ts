import { setImmediate as nextTurn } from "node:timers/promises";
import { stop } from "./cleanup.js";
import { errorCode } from "./errors.js";
import { runInVm } from "./vm.js";

/** Messages of this size in all take well under a second to normalize and compare. */
const SMALL_BYTES = 256 * 1024;
const ENDING_SIGNALS = ["SIGTERM", "SIGHUP"] as const;

const onSignal = (): void => void stop(130);
let areHandled = false;

/** From now on a signal ends the program with exit code 130, once it has cleaned up. */
export function handleSignals(): void {
  for (const signal of ["SIGINT", ...ENDING_SIGNALS]) process.on(signal, onSignal);
  areHandled = true;
}

/**
 * Does synchronous work that may be long, during which no handler could run. SIGINT breaks into it. The other signals
 * get their default action, which ends the process at once and leaves the clean-up to the watchdog.
 */
export async function interruptibly<T>(work: () => T, bytes = Number.POSITIVE_INFINITY): Promise<Awaited<T>> {
  if (!areHandled || bytes <= SMALL_BYTES) return await work();
  // A signal that has come, and is not handled yet, would be lost with its handler.
  await nextTurn();
  await nextTurn();
  let result: T;
  for (const signal of ENDING_SIGNALS) process.off(signal, onSignal);
  try {
    result = runInVm(work, { breakOnSigint: true });
  } catch (error) {
    if (errorCode(error) === "ERR_SCRIPT_EXECUTION_INTERRUPTED") await stop(130);
    throw error;
  } finally {
    for (const signal of ENDING_SIGNALS) process.on(signal, onSignal);
  }
  return await result;
}
