import { getString } from "../protocol/json.js";
import type { Message } from "../protocol/message.js";

/** What golden may rely on in a kernel. */
export interface Habits {
  /** It can run code as soon as it has answered `kernel_info`. ILua cannot: it exits. */
  isReadyAtOnce: boolean;
  /** All of a step's output is out once it is idle, at rest, and has answered one more request. */
  sendsOnTime: boolean;
  /** It may be killed once it has replied to a `shutdown_request`. Octave would dump its workspace. */
  mayBeKilled: boolean;
  /** A `kernel_info_request` has an effect on it, and so is no harmless round trip. */
  mindsKernelInfo: boolean;
  /** It answers `kernel_info` long before it can run code, and counts no silent request. */
  loadsLate?: boolean;
}

/** A kernel that we have not measured gets jupyter_client's pace, and a quiet window after each step. */
const UNKNOWN: Habits = { isReadyAtOnce: false, sendsOnTime: false, mayBeKilled: false, mindsKernelInfo: false };
const QUICK: Habits = { isReadyAtOnce: true, sendsOnTime: true, mayBeKilled: true, mindsKernelInfo: false };

/** By `implementation`. Each of these has a suite in golden/, which the soak runs at this pace. */
const KNOWN: Record<string, Habits> = {
  "golden-echo": QUICK,
  ipython: QUICK,
  "xeus-python": QUICK,
  IRkernel: QUICK,
  // It often does not exit at all after its reply.
  bash_kernel: QUICK,
  // It sends idle before its prints are out.
  "Deno kernel": { ...QUICK, sendsOnTime: false },
  pyodide: { ...UNKNOWN, loadsLate: true },
};

export function habitsOf(info: Message | undefined): Habits {
  const name = getString(info?.content, "implementation") ?? "";
  // For each kernel_info, IPython 9 draws a tip from the random generator that the case may have seeded.
  const mindsKernelInfo = /^IPython (?:9|\d\d)/m.test(getString(info?.content, "banner") ?? "");
  return { ...(Object.hasOwn(KNOWN, name) ? (KNOWN[name] as Habits) : UNKNOWN), mindsKernelInfo };
}
