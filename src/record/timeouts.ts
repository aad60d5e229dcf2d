// The words for a step that has timed out.
import { isStop } from "../jupyter/protocol/debugger.js";
import type { Exchange } from "./exchange.js";

export const lateness = ({ step }: Exchange, why: string): string =>
  `timed out after ${step.settings.timeout} s: ${why}; to allow more time, raise the setting timeout`;

export function whyNoReply({ messages, busy, idle, interrupted }: Exchange): string {
  const stray = messages.find(({ channel, via }) => via === "stray" && channel !== "iopub" && channel !== "stdin");
  if (stray) return `no reply; ${stray.type || "a message"} came with the wrong parent`;
  if (idle) return "no reply, though the kernel went idle";
  if (!busy) return "no reply, and the kernel never went busy";
  if (messages.some(({ type, content }) => isStop(type, content)))
    return 'no reply; the debugger has stopped the step, which needs until="debug_event:stopped" to let the next step go';
  return `no reply; the kernel is still busy${interrupted ? ", and ignored the interrupt" : ""}`;
}
