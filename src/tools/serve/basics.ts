import { asNumber, get, type JsonObject } from "../../jupyter/protocol/json.js";
import { replyTypeOf } from "../../jupyter/protocol/message.js";
import type { Turn } from "./server.js";

/** Wraps work in `busy` and `idle`, and sends what it returns as the reply. */
export function respond(turn: Turn, work: () => JsonObject | undefined): void {
  const { channel, type } = turn.request;
  turn.send("iopub", "status", { execution_state: "busy" });
  const content = work();
  const replyType = replyTypeOf(type);
  if (content && replyType) turn.send(channel, replyType, content);
  turn.send("iopub", "status", { execution_state: "idle" });
}

export function errorContent(ename: string, evalue: string): JsonObject {
  return { ename, evalue, traceback: [`${ename}: ${evalue}`] };
}

/** Answers the kernel_info, interrupt and shutdown requests. Returns false for any other request. */
export function answerLifeCycle(turn: Turn, info: JsonObject): boolean {
  const { type, content } = turn.request;
  if (type === "kernel_info_request") respond(turn, () => info);
  else if (type === "interrupt_request") {
    respond(turn, () => ({ status: "ok" }));
    turn.interrupt();
  } else if (type === "shutdown_request") {
    respond(turn, () => ({ status: "ok", restart: get(content, "restart") === true }));
    turn.shutDown();
  } else return false;
  return true;
}

/** The reply of a kernel that has nothing to say to an optional request. */
export function emptyReply({ request: { type, content } }: Turn): JsonObject | undefined {
  const cursor = asNumber(get(content, "cursor_pos")) ?? 0;
  const replies: Record<string, JsonObject> = {
    complete_request: { status: "ok", matches: [], cursor_start: cursor, cursor_end: cursor, metadata: {} },
    inspect_request: { status: "ok", found: false, data: {}, metadata: {} },
    is_complete_request: { status: "complete" },
    history_request: { status: "ok", history: [] },
    comm_info_request: { status: "ok", comms: {} },
  };
  return Object.hasOwn(replies, type) ? replies[type] : undefined;
}

/** The protocol's answer to a comm whose target is unknown. */
export function refuseComm(turn: Turn): void {
  if (turn.request.type !== "comm_open") return;
  turn.send("iopub", "comm_close", { comm_id: get(turn.request.content, "comm_id") ?? "", data: {} });
}
