// Describes the faults that only a conversation has, for a bug report.
import { partsOfUntil } from "../../case/conversation.js";
import type { RecordedStep } from "../../case/transcript/types.js";
import { commandOf } from "../../jupyter/protocol/debugger.js";
import { literal } from "../../jupyter/protocol/python.js";
import { UNMET_UNTIL } from "../../record/conversation.js";
import { UNSAVED } from "../../record/saved.js";
import type { BugSummary } from "./summary.js";

/** For a step that never had the message of its `until`, or lacks a field of its `save`. */
export function summarizeMissing({ request, until = "", save = {}, fault = "" }: RecordedStep): BugSummary | undefined {
  const command = commandOf(request.msg_type, request.content);
  const subject = command ? `${request.msg_type} "${command}"` : request.msg_type;
  const section = command || until.startsWith("debug_event") ? "Debug request" : undefined;
  if (fault.startsWith(UNMET_UNTIL)) {
    const { type, text } = partsOfUntil(until);
    const test = `not matching(step, ${literal(type)}, ${literal(text)})`;
    return { title: `No ${type}${text && ` with "${text}"`} comes for ${subject}`, section, test };
  }
  const [, field] = Object.entries(save).find(([name]) => fault.startsWith(`${UNSAVED} <${name}>`)) ?? [];
  if (field === undefined) return undefined;
  return { title: `The answer to ${subject} has no ${field}`, section, test: `field(step, ${literal(field)}) is None` };
}
