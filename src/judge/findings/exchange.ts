import { codePointCount } from "../../base/code-points.js";
import { asNumber, get, getString } from "../../jupyter/protocol/json.js";
import { isCounted, type Message, replyTypeOf, stateOf } from "../../jupyter/protocol/message.js";
import type { Exchange } from "../../record/exchange.js";
import { endsProcess } from "../../record/finish.js";
import type { Breach } from "./breach.js";

const OUTPUT = new Set(["stream", "display_data", "update_display_data", "execute_result"]);

/** The minor version of protocol 5 that introduced each request. An older kernel need not answer it. */
const REQUEST_SINCE = new Map([
  ["comm_info_request", 1],
  ["interrupt_request", 3],
  ...["debug", "create_subshell", "delete_subshell", "list_subshell"].map((name) => [`${name}_request`, 5] as const),
]);

const isAborted = ({ reply, messages }: Exchange): boolean => {
  const status = getString(reply?.content, "status") ?? "";
  return /^abort/.test(status) || (status === "error" && !messages.some(({ type }) => type === "execute_input"));
};

/** What is wrong with the messages of one step as a whole. `previous` is the step that ran before it. */
export function breachesOfExchange(exchange: Exchange, previous: Exchange | undefined, minor: number): Breach[] {
  const { type } = exchange.step;
  return [
    ...ofReplies(exchange, minor),
    ...ofParents(exchange),
    ...ofStatus(exchange),
    ...(type === "execute_request" ? ofExecution(exchange, previous) : []),
    ...(type === "complete_request" ? ofCursor(exchange, minor) : []),
  ];
}

function* ofReplies({ step, reply, messages, outcome, idle }: Exchange, minor: number): Generator<Breach> {
  const wanted = replyTypeOf(step.type);
  if (reply?.type && reply.type !== wanted) {
    yield { name: "reply-type", detail: `${step.type} was answered with ${reply.type}`, message: reply };
  }
  // A reply counts as missing only once the kernel is idle. A kernel that is still busy may just be slow.
  if (wanted && !reply && outcome === "timeout" && idle && minor >= (REQUEST_SINCE.get(step.type) ?? 0)) {
    const isRequired = step.type === "execute_request" || step.type === "kernel_info_request";
    yield { name: isRequired ? "missing-reply" : "unanswered-request", detail: `${step.type} got no ${wanted}` };
  }
  for (const message of messages) {
    const { channel, via, type } = message;
    const isReply = channel === "shell" || channel === "control";
    if (via === "stray" && message.parent_header !== undefined) {
      const detail = `${type || "a message"} does not have its request as parent`;
      yield { name: isReply ? "reply-parent" : "output-parent", detail, message };
    } else if (isReply && !via && message !== reply) {
      yield { name: "duplicate-reply", detail: `${step.type} got a second reply`, message };
    }
  }
}

/**
 * `parent_header` must be a copy of the request's header. A front end recognizes its own messages by the `session` in
 * it.
 */
function* ofParents({ sent, messages }: Exchange): Generator<Breach> {
  for (const message of messages) {
    if (message.parentId !== sent?.header.msg_id) continue;
    const wrong = ["session", "msg_type"].filter((key) => get(message.parent_header, key) !== get(sent.header, key));
    if (wrong.length === 0) continue;
    yield { name: "partial-parent", detail: `parent_header lacks the request's ${wrong.join(" and ")}`, message };
    return;
  }
}

function* ofStatus(exchange: Exchange): Generator<Breach> {
  const { step, messages, reply, busy, idle, outcome } = exchange;
  // A process that ends may not get its status out.
  if (endsProcess(exchange) || (outcome && outcome !== "timeout")) return;
  const own = messages.filter(({ channel, via }) => channel === "iopub" && !via);
  const states = own.map(({ type, content }) => stateOf(type, content));
  // A kernel may ignore a request that it does not know, so a status is required only if it sent something for the
  // request.
  if (!busy && (reply ?? own[0])) yield { name: "missing-busy", detail: `no busy status for ${step.type}` };
  if (!idle && reply) yield { name: "missing-idle", detail: `no idle status for ${step.type}` };
  if (busy && states[0] !== "busy") {
    yield { name: "status-order", detail: `${own[0]?.type} came before the busy status`, message: own[0] };
  }
  for (const state of ["busy", "idle"]) {
    const last = states.lastIndexOf(state);
    if (last !== states.indexOf(state))
      yield { name: "status-order", detail: `a second ${state} status`, message: own[last] };
  }
  const late = messages.find((message) => message.late);
  if (late) yield { name: "output-after-idle", detail: `${late.type} came after the idle status`, message: late };
}

function* ofExecution(exchange: Exchange, previous: Exchange | undefined): Generator<Breach> {
  const { step, sent, messages, reply } = exchange;
  const first = (test: (message: Message) => boolean): Message | undefined => messages.find(test);
  const input = first(({ type }) => type === "execute_input");
  const prompt = first(({ type }) => type === "input_request");
  const isSilent = get(sent?.content, "silent") === true;
  const output = isSilent ? first(({ type }) => OUTPUT.has(type)) : undefined;
  // Each subshell has a queue of its own. A step with `until` may have ended before the next step was sent.
  const isInQueue = step.queue && previous?.step.subshell_id === step.subshell_id && previous?.until === undefined;
  const isBehindError = isInQueue && getString(previous?.reply?.content, "status") === "error";

  if (output) yield { name: "silent-output", detail: `a silent request published ${output.type}`, message: output };
  if (!input && !isSilent && reply && !exchange.outcome && !(step.queue && isAborted(exchange))) {
    yield { name: "missing-execute-input", detail: "no execute_input was published" };
  }
  const echoed = getString(input?.content, "code");
  if (echoed !== undefined && echoed !== getString(sent?.content, "code")) {
    yield { name: "execute-input-code", detail: "execute_input does not hold the request's code", message: input };
  }
  if (prompt && get(sent?.content, "allow_stdin") === false) {
    yield { name: "stdin-not-allowed", detail: "input_request came though allow_stdin was false", message: prompt };
  }
  const mustAbort = isBehindError && previous?.step.type === step.type && stopsOnError(previous);
  if (mustAbort && getString(reply?.content, "status") === "ok") {
    const detail = "a request that was queued behind an error ran, though stop_on_error was true";
    yield { name: "queue-not-aborted", detail, message: reply };
  }
}

/**
 * Whether an error in this request must abort the queue. Silent requests are exempt, as in ipykernel: front ends send
 * them in the background, and their errors must not abort the user's cells.
 */
const stopsOnError = ({ sent }: Exchange): boolean =>
  get(sent?.content, "stop_on_error") === true && get(sent?.content, "silent") !== true;

function* ofCursor({ reply, sent }: Exchange, minor: number): Generator<Breach> {
  const code = getString(sent?.content, "code") ?? "";
  const [start, end] = ["cursor_start", "cursor_end"].map((key) => asNumber(get(reply?.content, key)));
  // Before 5.2 a position could count UTF-16 units.
  const length = minor >= 2 ? codePointCount(code) : code.length;
  if (start === undefined || end === undefined || (start >= 0 && start <= end && end <= length)) return;
  const detail = `complete_reply replaces ${start} to ${end} in code of ${length} ${minor >= 2 ? "code points" : "UTF-16 units"}`;
  yield { name: "cursor-range", detail, message: reply };
}

/** Returns a check to call on each step in order. It tracks the execution count of each process and subshell. */
export function countChecker(): (exchange: Exchange) => Breach[] {
  const counters = new Map<string, number | undefined>();
  return (exchange) => {
    const { step, sent, reply, messages, process } = exchange;
    if (step.type !== "execute_request") return [];
    const shell = `${process} ${step.subshell_id}`;
    const last = counters.get(shell);
    const count = asNumber(get(reply?.content, "execution_count"));
    if (step.queue && isAborted(exchange)) return [];
    counters.set(shell, count);
    if (count === undefined) return [];
    const isStored = isCounted(sent?.content);
    const isEmpty = getString(sent?.content, "code")?.trim() === "";
    const found: Breach[] = [];
    if (last !== undefined && !isEmpty && count !== last + Number(isStored)) {
      const detail = isStored ? "did not go up by one" : "changed on a request that is not stored in the history";
      found.push({ name: "execution-count", detail: `the execution count ${detail}`, message: reply });
    }
    const input = messages.find(({ type }) => type === "execute_input");
    if (!isEmpty && (asNumber(get(input?.content, "execution_count")) ?? count) !== count) {
      const detail = `execute_input and execute_reply give different counts${isStored ? "" : " when store_history is false"}`;
      found.push({ name: "execution-count", detail, message: input });
    }
    return found;
  };
}
