import { type Context, createContext, type RunningScriptOptions, Script } from "node:vm";
import { errorCode } from "./errors.js";

// `node:vm` is the only way to cut off synchronous work, such as a regular expression that backtracks.

let runner: { script: Script; context: Context } | undefined;

export function runInVm<T>(work: () => T, options: RunningScriptOptions): T {
  runner ??= { script: new Script("work()"), context: createContext({}) };
  runner.context.work = work;
  try {
    return runner.script.runInContext(runner.context, { ...options, displayErrors: false }) as T;
  } finally {
    runner.context.work = undefined;
  }
}

/**
 * The result of `work`, or `undefined` if it takes over `ms`. It can be cut off anywhere, so it must change no shared
 * state.
 */
export function runWithin<T>(ms: number, work: () => T): T | undefined {
  try {
    return runInVm(work, { timeout: ms });
  } catch (error) {
    if (errorCode(error) === "ERR_SCRIPT_EXECUTION_TIMEOUT") return undefined;
    throw error;
  }
}
