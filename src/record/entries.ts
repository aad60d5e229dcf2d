import type { Entry, RecordedStep } from "../case/transcript/types.js";
import { get, isEmptyObject, type JsonObject } from "../jupyter/protocol/json.js";
import { type Message, replyTypeOf, stateOf } from "../jupyter/protocol/message.js";
import type { Exchange, StepMessage } from "./exchange.js";
import { endsProcess } from "./finish.js";

/** The `kernel` field of a transcript. */
export function describeKernel(name: string, info: Message): JsonObject {
  const keys = ["implementation", "implementation_version", "protocol_version", "language_info"];
  const known = keys.map((key) => [key, get(info.content, key)]).filter(([, value]) => value !== undefined);
  return { name, ...Object.fromEntries(known) };
}

/** Turns an exchange into a step of a transcript. No rule has been applied yet. */
export function toRecordedStep(exchange: Exchange): RecordedStep {
  const { step, outcome, fault } = exchange;
  const request: Entry = {
    msg_type: step.type,
    channel: step.channel === "control" ? "control" : undefined,
    subshell_id: step.subshell_id,
    content: exchange.recordedContent,
    metadata: step.metadata,
    buffers: step.buffers,
  };
  const head: RecordedStep = { title: step.title || undefined, request, queued: step.queue || undefined };
  const hasNothing = exchange.messages.length === 0 && (outcome === "not run" || outcome === "skipped");
  if (hasNothing || (step.record === false && !fault && !outcome)) return { ...head, outcome, fault };

  const others = (channel: string): Entry[] | undefined => {
    const found = exchange.messages.filter((message) => message.channel === channel && message !== exchange.reply);
    return found.length > 0 ? found.map(toEntry) : undefined;
  };
  const noReply = replyTypeOf(step.type) ? null : undefined;
  return {
    ...head,
    interrupted: exchange.interrupted || undefined,
    stdin: others("stdin"),
    iopub: published(exchange).map(toEntry),
    reply: exchange.reply ? toEntry(exchange.reply) : noReply,
    shell: others("shell"),
    control: others("control"),
    outcome,
    fault,
  };
}

/**
 * A kernel that is about to exit may or may not get these messages out, so recording them would make the case flaky.
 */
const CUT_OFF = new Set(["status", "execute_input", "shutdown_reply", "shutdown"]);

function published(exchange: Exchange): StepMessage[] {
  const all = exchange.messages.filter(({ channel }) => channel === "iopub");
  const diedAsPlanned = !exchange.fault && (exchange.outcome === "death" || endsProcess(exchange));
  if (diedAsPlanned) return all.filter(({ type }) => !CUT_OFF.has(type));
  // Output that came after `idle` is moved before it, so that the transcript does not depend on which came first.
  const idle = all.findIndex(({ type, content, via }) => !via && stateOf(type, content) === "idle");
  if (idle === -1) return all;
  const rest = all.slice(idle);
  return [...all.slice(0, idle), ...rest.filter(({ late }) => late), ...rest.filter(({ late }) => !late)];
}

export function toEntry(message: StepMessage): Entry {
  const entry: Entry = { msg_type: message.type || null };
  if (message.via === "stray") {
    const parent = message.parent_header;
    entry.parent = parent === null ? null : isEmptyObject(parent) ? "none" : "unknown";
  }
  if (message.content !== undefined) entry.content = message.content;
  if (message.metadata !== undefined && !isEmptyObject(message.metadata)) entry.metadata = message.metadata;
  if (message.buffers.length > 0) entry.buffers = message.buffers.map((buffer) => buffer.toString("base64"));
  if (message.defects) {
    entry.invalid = message.defects.map(({ text }) => text);
    const raw = message.defects.flatMap((defect) => (defect.raw ? [defect.raw] : []));
    if (raw.length > 0) entry.raw = Object.fromEntries(raw);
  }
  return entry;
}
