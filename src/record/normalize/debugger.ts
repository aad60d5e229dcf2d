// The rule `debugger`, which applies in a conversation. It takes out what races between a debugger's threads.
import { matcherFor } from "../../case/conversation.js";
import { handle, SEQ } from "../../case/transcript/placeholders.js";
import { type Entry, mapEntries, type RecordedStep } from "../../case/transcript/types.js";
import { commandOf, isRacing, isResume } from "../../jupyter/protocol/debugger.js";
import { asNumber, isObject, type Json } from "../../jupyter/protocol/json.js";
import { stateOf } from "../../jupyter/protocol/message.js";
import { type Rule, streamText, withStreamText } from "./rule.js";
import { streams } from "./streams.js";

/**
 * Drops each racing event but the event that the step waited for. The others go just before `idle`, since their order
 * against the step's output is a race too.
 */
export function withoutRacingEvents(step: RecordedStep, until = step.until): RecordedStep {
  const events = step.iopub?.filter(({ msg_type }) => msg_type === "debug_event") ?? [];
  if (!step.iopub || events.length === 0) return step;
  const matches = until === undefined ? undefined : matcherFor(until);
  const awaited = events.find(({ msg_type, content }) => matches?.(msg_type, content));
  const kept = events.filter((event) => event === awaited || !isRacing(event.msg_type, event.content));
  const others = step.iopub.filter(({ msg_type }) => msg_type !== "debug_event");
  const idle = others.findIndex(({ msg_type, content }) => stateOf(msg_type, content) === "idle");
  return { ...step, iopub: others.toSpliced(idle === -1 ? others.length : idle, 0, ...kept) };
}

/**
 * A debugger's `seq` counts the racing events too. `request_seq` is replaced only if it is right, which means that it is
 * the number that golden gave the request.
 */
export function withoutSeq(step: RecordedStep, requestSeq: number | undefined): RecordedStep {
  return mapEntries(step, (entry): Entry => {
    if (!/^debug_(?:event|reply)$/.test(entry.msg_type ?? "") || !isObject(entry.content)) return entry;
    const content = { ...entry.content };
    if (asNumber(content.seq) !== undefined) content.seq = SEQ;
    if (requestSeq !== undefined && content.request_seq === requestSeq) content.request_seq = SEQ;
    return { ...entry, content };
  });
}

/** debugpy prints these lines as it starts on Python 3.11 and later, each behind the time that it has taken so far. */
const FROZEN_MODULES =
  /^\d+\.\d\ds - (?:Debugger warning: It seems that frozen modules|make the debugger miss breakpoints|to python to disable frozen modules|Note: Debugging will proceed).*\n/gm;

/** The warning comes from no request of the case's, so the step that gets it is a race. */
export function withoutStartWarning(step: RecordedStep): RecordedStep {
  const joined = streams(step);
  if (!joined.iopub?.some((entry) => streamText(entry)?.match(FROZEN_MODULES))) return step;
  return mapEntries(joined, (entry) => {
    const text = streamText(entry)?.replace(FROZEN_MODULES, "");
    if (text === undefined) return entry;
    return text === "" ? undefined : withStreamText(entry, text);
  });
}

/**
 * Numbers the stack frames and the lists of variables by their first appearance. debugpy counts them together with the
 * kernel's threads, and ipykernel gives an address when nothing is stopped. The number 0 says that there is no list.
 * A number holds only until the program runs again. After that debugpy may or may not reuse it, so it counts as new.
 */
export const handles: Rule = () => {
  const numbers = new Map<number, number>();
  let count = 0;
  const numbered = (value: Json, key: string, list: string): Json => {
    if (Array.isArray(value)) return value.map((item) => numbered(item, "", key));
    if (isObject(value) && key !== "data")
      return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, numbered(item, name, list)]));
    const isHandle = key === "variablesReference" || (key === "id" && list === "stackFrames");
    if (!isHandle || typeof value !== "number" || !Number.isInteger(value) || value <= 0) return value;
    numbers.set(value, numbers.get(value) ?? ++count);
    return handle(numbers.get(value) ?? 0);
  };
  return (entry, { request: { msg_type, content } }) => {
    const startsAnew = isResume(msg_type, content) || commandOf(msg_type, content) === "inspectVariables";
    if (entry.msg_type === "execute_input" || (entry.msg_type === "debug_reply" && startsAnew)) numbers.clear();
    if (entry.msg_type !== "debug_reply" || !entry.content) return entry;
    return { ...entry, content: numbered(entry.content, "", "") };
  };
};
