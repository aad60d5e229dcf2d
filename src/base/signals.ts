import { setImmediate as nextTurn } from "node:timers/promises";
import { stop } from "./cleanup.js";
import { errorCode } from "./errors.js";
import { runInVm } from "./vm.js";

/** Messages that total at most this size take well under a second to normalize and compare. */
const SMALL_BYTES = 256 * 1024;
const ENDING_SIGNALS = ["SIGTERM", "SIGHUP"] as const;

const onSignal = (): void => void stop(130);
let areHandled = false;

/** Makes SIGINT, SIGTERM and SIGHUP run the clean-up, and then exit with code 130. */
export function handleSignals(): void {
  for (const signal of ["SIGINT", ...ENDING_SIGNALS]) process.on(signal, onSignal);
  areHandled = true;
}

/**
 * Runs long synchronous work so that a signal can still stop it, though no signal handler can run meanwhile. SIGINT
 * breaks into the work. SIGTERM and SIGHUP get their default action, which ends the process at once and leaves the
 * clean-up to the watchdog.
 *
 * For this, Node replaces the handlers before the work and restores them afterwards, and a signal that comes in those
 * moments is lost. So small work is simply called. `bytes` is the size of the work's input.
 */
export async function interruptibly<T>(work: () => T, bytes = Number.POSITIVE_INFINITY): Promise<Awaited<T>> {
  if (!areHandled || bytes <= SMALL_BYTES) return await work();
  // Let the event loop deliver any pending signal first, because removing the handler would lose that signal.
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

/** A rough size of plain data, for `interruptibly`. The count stops as soon as the data is no longer small. */
export function sizeOf(data: unknown): number {
  let bytes = 0;
  const unread = [data];
  while (unread.length > 0 && bytes <= SMALL_BYTES) {
    const value = unread.pop();
    bytes += typeof value === "string" ? value.length + 1 : 1;
    if (typeof value === "object" && value !== null) for (const part of Object.values(value)) unread.push(part);
  }
  return bytes;
}
