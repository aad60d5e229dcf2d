import { randomUUID } from "node:crypto";
import { get, type JsonObject } from "../../jupyter/protocol/json.js";
import { emptyReply } from "./basics.js";
import type { Turn } from "./server.js";

const IDLE_DEBUGGER: JsonObject = {
  isStarted: false,
  hashMethod: "Murmur2",
  hashSeed: 0,
  tmpFilePrefix: "",
  tmpFileSuffix: "",
  breakpoints: [],
  stoppedThreads: [],
  richRendering: false,
  exceptionPaths: [],
};

/**
 * The reply to a routine request that was not recorded, such as `is_complete_request`; `undefined` for other requests.
 */
export function neutralReply(turn: Turn): JsonObject | undefined {
  const { type, content } = turn.request;
  if (type === "is_complete_request") return { status: "unknown" };
  if (type === "create_subshell_request") return { status: "ok", subshell_id: randomUUID() };
  if (type === "delete_subshell_request") return { status: "ok" };
  if (type === "list_subshell_request") return { status: "ok", subshell_id: [] };
  if (type === "debug_request" && get(content, "command") === "debugInfo")
    return { ...debugResponse(turn), success: true, body: IDLE_DEBUGGER };
  return emptyReply(turn);
}

/** The fields that every reply to a debug request has. */
export function debugResponse({ request: { content } }: Turn): JsonObject {
  return { type: "response", seq: 0, request_seq: get(content, "seq") ?? 0, command: get(content, "command") ?? "" };
}
