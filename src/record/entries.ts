import type { Entry, RecordedStep } from "../case/transcript/types.js";
import { get, isEmptyObject, type JsonObject } from "../jupyter/protocol/json.js";
import { type Message, replyTypeOf, stateOf } from "../jupyter/protocol/message.js";
import { type Exchange, isDuring, type StepMessage } from "./exchange.js";
import { endsProcess } from "./finish.js";

/** The `kernel` field of a transcript. */
export function describeKernel(name: string, info: Message): JsonObject {
  const keys = ["implementation", "implementation_version", "protocol_version", "language_info"];
  const known = keys.map((key) => [key, get(info.content, key)]).filter(([, value]) => value !== undefined);
  return { name, ...Object.fromEntries(known) };
}

/** Turns an exchange into a step of a transcript. No rule has been applied yet. */
export function toRecordedStep(exchange: Exchange): RecordedStep {
  return shownOf(exchange, rawStep(exchange));
}

/** Like `toRecordedStep`, but each message also says if its parent names the wrong subshell. */
export function toRecordedStepWithSubshells(exchange: Exchange): RecordedStep {
  return shownOf(
    exchange,
    rawStep(exchange, (message) => withSubshell(toEntry(message), message, exchange)),
  );
}

/** A step that was not run, or has `record=false`, keeps only its request. */
function shownOf({ step, messages, outcome, fault }: Exchange, whole: RecordedStep): RecordedStep {
  const hasNothing = messages.length === 0 && (outcome === "not run" || outcome === "skipped");
  if (!hasNothing && (step.record !== false || fault || outcome)) return whole;
  const { title, request, queued, until, save, during } = whole;
  return { title, request, queued, until, save, during, outcome, fault };
}

/** All messages of a step, whether or not the transcript is to show them. */
export function rawStep(exchange: Exchange, entryOf: (message: StepMessage) => Entry = toEntry): RecordedStep {
  const { step, outcome, fault } = exchange;
  const request: Entry = {
    msg_type: step.type,
    channel: step.channel === "control" ? "control" : undefined,
    subshell_id: step.subshell_id,
    content: exchange.recordedContent,
    metadata: step.metadata,
    buffers: step.buffers,
  };
  const others = (channel: string): Entry[] | undefined => {
    const found = exchange.messages.filter((message) => message.channel === channel && message !== exchange.reply);
    return found.length > 0 ? found.map(entryOf) : undefined;
  };
  const noReply = replyTypeOf(step.type) ? null : undefined;
  return {
    title: step.title || undefined,
    request,
    queued: step.queue || undefined,
    until: step.until,
    save: step.save,
    during: (isDuring(exchange) && !endsProcess(exchange) && !step.settings.ignore.includes("during")) || undefined,
    interrupted: exchange.interrupted || undefined,
    stdin: others("stdin"),
    iopub: published(exchange).map(entryOf),
    reply: exchange.reply ? entryOf(exchange.reply) : noReply,
    shell: others("shell"),
    control: others("control"),
    outcome,
    fault,
  };
}

function withSubshell(entry: Entry, { via, parentId, parent_header }: StepMessage, { sent }: Exchange): Entry {
  if (via || parentId !== sent?.header.msg_id) return entry;
  const [asked, named] = [sent.header, parent_header].map((header) => get(header, "subshell_id") ?? null);
  if (asked === named) return entry;
  return { ...entry, parent_subshell: named === null ? "none" : "other" };
}

/**
 * A kernel that is about to exit may or may not get these messages out, so recording them would make the case flaky.
 */
const CUT_OFF = new Set(["status", "execute_input", "shutdown_reply", "shutdown"]);

function published(exchange: Exchange): StepMessage[] {
  const all = exchange.messages.filter(({ channel }) => channel === "iopub");
  const diedAsPlanned = !exchange.fault && (exchange.outcome === "death" || endsProcess(exchange));
  // What came up to the message of `until` was certain to come.
  const certain = exchange.awaited ? all.indexOf(exchange.awaited) : -1;
  if (diedAsPlanned) return all.filter(({ type }, at) => at <= certain || !CUT_OFF.has(type));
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
