// This folder holds the Jupyter messaging protocol, with no sockets or processes. This file has the types of a message.
// `wire.ts` signs, encodes and decodes messages, `json.ts` and `json-parse.ts` handle JSON without rounding any number,
// and `findings.ts` lists the ways to breach the specification.
import { randomUUID } from "node:crypto";
import { get, getString, type Json, type JsonObject } from "./json.js";

export type RequestChannel = "shell" | "control";
export type Channel = RequestChannel | "iopub" | "stdin";

const PROTOCOL_VERSION = "5.3";

/** The four JSON parts of a message, in their order on the wire. */
export const PARTS = ["header", "parent_header", "metadata", "content"] as const;
export type Part = (typeof PARTS)[number];

/** A message as it arrived. A kernel may put anything in any part; a part that could not be read is absent. */
export interface Message extends Partial<Record<Part, Json>> {
  channel: Channel;
  /** `header.msg_type`, or empty. */
  type: string;
  /** `parent_header.msg_id`, or empty. */
  parentId: string;
  buffers: Buffer[];
  /** Bytes on the wire. */
  size: number;
  defects?: Defect[];
  /** The frames as they came. They are kept only for a message that is to be passed on. */
  frames?: Buffer[];
}

/** Why a message is not valid on the wire. */
export interface Defect {
  kind: "signature" | "frames" | "utf8" | "json" | "depth";
  text: string;
  /** The part that could not be read, and its bytes in an escaped form. */
  raw?: [part: string, bytes: string];
}

export interface Outgoing {
  header: JsonObject & { msg_id: string; msg_type: string };
  parent_header: Json;
  metadata: Json;
  content: Json;
  buffers: Buffer[];
}

export interface Extras {
  parent?: Json;
  metadata?: Json;
  buffers?: Buffer[];
  subshell?: string;
  version?: string;
}

export function createMessage(session: string, type: string, content: Json, extras: Extras = {}): Outgoing {
  const { parent = {}, metadata = {}, buffers = [], subshell, version = PROTOCOL_VERSION } = extras;
  const date = new Date().toISOString();
  const header = { msg_id: randomUUID(), msg_type: type, session, username: "golden", date, version };
  return {
    header: subshell === undefined ? header : { ...header, subshell_id: subshell },
    parent_header: parent,
    metadata,
    content,
    buffers,
  };
}

/** The type of the reply that a request must get; none for one-way messages such as `comm_msg`. */
export function replyTypeOf(requestType: string): string | undefined {
  return requestType.endsWith("_request") ? requestType.replace(/_request$/, "_reply") : undefined;
}

/** `busy`, `idle` or `starting` for a status message. */
export function stateOf(type: string | null, content: Json | undefined): string | undefined {
  return type === "status" ? getString(content, "execution_state") : undefined;
}

/** Whether an `execute_request` takes the next execution count. */
export const isCounted = (content: unknown): boolean =>
  get(content, "silent") !== true && get(content, "store_history") !== false;

/**
 * "ValueError: why" from an error's content; empty if it has neither a name nor a value. Blank lines at the start of the
 * value are left out, so that the first line says something: matplotlib begins an error in a formula with one.
 */
export function errorText(content: Json | undefined, quote = (text: string): string => text): string {
  return ["ename", "evalue"]
    .flatMap((key) => getString(content, key) || [])
    .map((text) => quote(text).replace(/^\s*\n/, ""))
    .join(": ");
}

/** Whether a bundle holds data of this MIME type as base64. */
export const isBinaryType = (mime: string): boolean =>
  /^(?:image\/(?!svg)|audio\/|video\/|application\/(?:pdf|octet-stream)$)/.test(mime);

/**
 * Why a text is not the base64 that front ends read; nothing if it is. Line breaks and spaces may stand anywhere. Node's
 * own decoder is no test, since it also takes the URL-safe alphabet, skips other characters and needs no padding.
 */
export function whyNotBase64(text: string): string | undefined {
  if (text.startsWith("data:")) return "it is a data: URL";
  const bare = text.replace(/[ \t\n\f\r]+/g, "");
  if (/[^\w+/=-]/.test(bare)) return "it has a character outside the alphabet";
  if (/[_-]/.test(bare)) return 'it has "-" or "_", as URL-safe base64 has';
  const paddingAt = bare.indexOf("=");
  const isPadded = bare.length % 4 === 0 && (paddingAt === -1 || /^==?$/.test(bare.slice(paddingAt)));
  return isPadded ? undefined : 'it is cut short, or its padding with "=" is wrong';
}
