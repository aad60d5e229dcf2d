import { codePointCount } from "../base/code-points.js";
import { getString, type Json, type JsonObject } from "../jupyter/protocol/json.js";
import type { RequestChannel } from "../jupyter/protocol/message.js";
import * as read from "./values.js";

/** What a kind of step sends. */
export interface Kind {
  /** Absent for `request`, whose options give it. */
  type?: string;
  channel?: RequestChannel;
  /** Where the step's body goes: the `code` field, JSON in the field `data` or `arguments`, or JSON as the whole content. */
  body?: "code" | "data" | "arguments" | "content";
  /** The options that set a field of the content. */
  fields?: Record<string, read.Reader<Json>>;
  /** Fields that the transcript shows even if the case leaves them out. */
  implied?: (content: JsonObject) => JsonObject;
  /** Fields that the protocol requires, and that the transcript shows only if the case sets them. */
  defaults?: (content: JsonObject) => JsonObject;
}

const atEnd = (content: JsonObject): JsonObject => ({ cursor_pos: codePointCount(getString(content, "code") ?? "") });
const cursor = { code: read.text, cursor_pos: read.integer };

function historyDefaults({ hist_access_type: access = "tail" }: JsonObject): JsonObject {
  const common = { output: false, raw: true };
  if (access === "range") return { ...common, session: 0, start: 0 };
  return access === "search" ? { ...common, pattern: "*", unique: false } : { ...common, n: 10 };
}

const TABLE = {
  execute: {
    type: "execute_request",
    body: "code",
    fields: {
      code: read.text,
      silent: read.flag,
      store_history: read.flag,
      user_expressions: read.table,
      allow_stdin: read.flag,
      stop_on_error: read.flag,
    },
    defaults: ({ silent }) => ({ silent: false, store_history: silent !== true, user_expressions: {} }),
  },
  complete: { type: "complete_request", body: "code", fields: cursor, implied: atEnd },
  inspect: {
    type: "inspect_request",
    body: "code",
    fields: { ...cursor, detail_level: read.integer },
    implied: atEnd,
    defaults: () => ({ detail_level: 0 }),
  },
  is_complete: { type: "is_complete_request", body: "code", fields: { code: read.text } },
  history: {
    type: "history_request",
    fields: {
      hist_access_type: read.choice("access type", ["tail", "range", "search"]),
      output: read.flag,
      raw: read.flag,
      session: read.integer,
      start: read.integer,
      stop: read.integer,
      n: read.integer,
      pattern: read.text,
      unique: read.flag,
    },
    implied: () => ({ hist_access_type: "tail" }),
    defaults: historyDefaults,
  },
  kernel_info: { type: "kernel_info_request" },
  comm_info: { type: "comm_info_request", fields: { target_name: read.text } },
  comm_open: {
    type: "comm_open",
    body: "data",
    fields: { comm_id: read.text, target_name: read.text, target_module: read.text, data: read.table },
  },
  comm_msg: { type: "comm_msg", body: "data", fields: { comm_id: read.text, data: read.table } },
  comm_close: { type: "comm_close", body: "data", fields: { comm_id: read.text, data: read.table } },
  debug: {
    type: "debug_request",
    channel: "control",
    body: "arguments",
    fields: { command: read.text, arguments: read.table },
    defaults: () => ({ type: "request", arguments: {} }),
  },
  restart: { type: "shutdown_request", channel: "control", implied: () => ({ restart: true }) },
  shutdown: { type: "shutdown_request", channel: "control", implied: () => ({ restart: false }) },
  request: { body: "content" },
} satisfies Record<string, Kind>;

export type KindName = keyof typeof TABLE;
export const KINDS: Record<KindName, Kind> = TABLE;

export const isKindName = (name: string): name is KindName => Object.hasOwn(KINDS, name);
