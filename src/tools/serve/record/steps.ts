import { codePointCount } from "../../../base/code-points.js";
import { DEFAULTS } from "../../../case/settings.js";
import { numbered } from "../../../case/transcript/placeholders.js";
import type { WrittenStep } from "../../../case/write.js";
import {
  canonical,
  get,
  getString,
  isEmptyObject,
  isObject,
  type JsonObject,
  mapStrings,
} from "../../../jupyter/protocol/json.js";
import type { Message } from "../../../jupyter/protocol/message.js";
import { idPattern } from "../../../record/normalize/declared-ids.js";

/** What stands in a case in place of the answer to a password prompt. */
const NO_PASSWORD = "not recorded";

/** A request that a person made, and what came of it. Times are in milliseconds. */
export interface UserRequest {
  request: Message;
  isQueued: boolean;
  /** The ids of the comms that were opened by or during the request, in order. */
  opened: string[];
  answers: string[];
  isAskingPassword?: boolean;
  /** When the kernel last began to work on the request: at its busy status, or at the answer to a prompt. */
  workingSince?: number;
  interruptedAfter?: number;
  took?: number;
  reply?: Message;
  isIdle?: boolean;
  hasDied?: boolean;
}

export const answerFor = (seen: UserRequest, { content }: Message): string =>
  seen.isAskingPassword ? NO_PASSWORD : (getString(content, "value") ?? "");

/**
 * The step that repeats a request. `comms` are the ids of the comms that earlier steps opened; a message to any other
 * comm gives no step.
 */
export function stepFor(seen: UserRequest, next: UserRequest | undefined, comms: string[]): WrittenStep | undefined {
  const { type, content } = seen.request;
  const body = getString(content, "code") ?? "";
  const ending: JsonObject = seen.hasDied ? { expect: "death" } : {};
  if ((seen.took ?? 0) > (DEFAULTS.timeout * 1000) / 2) ending.timeout = Math.ceil((seen.took as number) / 500);
  if (type === "shutdown_request") return { kind: "restart" };
  if (type === "execute_request") return { body, options: { ...executeOptions(seen, next), ...ending } };
  if (type.startsWith("comm_")) return commStep(seen.request, comms, ending);
  const { cursor_pos, detail_level } = content as JsonObject;
  const options = {
    ...(cursor_pos === undefined || cursor_pos === codePointCount(body) ? {} : { cursor_pos }),
    ...(detail_level && type === "inspect_request" ? { detail_level } : {}),
  };
  return { kind: type.replace(/_request$/, ""), body, options: { ...options, ...ending } };
}

function executeOptions(
  { request: { content }, isQueued, answers, interruptedAfter, reply }: UserRequest,
  next?: UserRequest,
): JsonObject {
  const options: JsonObject = {};
  const expressions = get(content, "user_expressions");
  if (isQueued) options.queue = true;
  if (answers.length > 0) options.stdin = answers;
  if (interruptedAfter !== undefined) options.interrupt_after = Math.ceil(interruptedAfter / 100) / 10;
  else if (getString(reply?.content, "status") === "error") options.expect = "error";
  if (next?.isQueued && get(content, "stop_on_error") === false) options.stop_on_error = false;
  if (isObject(expressions) && !isEmptyObject(expressions)) options.user_expressions = expressions;
  return options;
}

function commStep(
  { type, content, metadata, buffers }: Message,
  comms: string[],
  ending: JsonObject,
): WrittenStep | undefined {
  const ids = new RegExp(idPattern(comms), "g");
  const placeholderOf = (id: string): string => (comms.includes(id) ? numbered("comm", comms.indexOf(id) + 1) : id);
  const { comm_id, target_name = "", data = {} } = content as JsonObject;
  if (type !== "comm_open" && !comms.includes(comm_id as string)) return undefined;
  const options: JsonObject = type === "comm_open" ? { target_name } : { comm_id: placeholderOf(comm_id as string) };
  if (isObject(metadata) && !isEmptyObject(metadata)) options.metadata = metadata;
  if (buffers.length > 0) options.buffers = buffers.map((buffer) => buffer.toString("base64"));
  const body = canonical(mapStrings(isObject(data) ? data : {}, (text) => text.replace(ids, placeholderOf)));
  return { kind: type, options: { ...options, ...ending }, body };
}
