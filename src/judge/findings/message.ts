import type { FindingName } from "../../jupyter/protocol/findings.js";
import { get, getString, isObject, type JsonObject } from "../../jupyter/protocol/json.js";
import { type Defect, isBinaryType, type Message, whyNotBase64 } from "../../jupyter/protocol/message.js";
import type { Quote } from "../../record/quote.js";
import { type Breach, excerpt } from "./breach.js";
import { CONTENTS, ERROR_FIELDS, type Fields } from "./contents.js";
import { mismatches } from "./shape.js";

const DEFECTS: Partial<Record<Defect["kind"], FindingName>> = {
  signature: "bad-signature",
  frames: "missing-frames",
  utf8: "invalid-utf8",
  json: "invalid-json",
};

const HEADER: Fields = { msg_id: "str", session: "str", username: "str", msg_type: "str", version: "str" };
const ISO_DATE = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:[.,]\d+)?(?:Z|[+-]\d\d(?::?\d\d)?)?$/;

/** The minor version of protocol 5 from which each of these replies must have a `status`. */
const STATUS_SINCE: Record<string, number> = {
  kernel_info_reply: 1,
  history_reply: 1,
  shutdown_reply: 1,
  connect_reply: 1,
  comm_info_reply: 1,
  interrupt_reply: 4,
};

/** What is wrong with one message by itself, in protocol version 5.`minor`. */
export function breachesOfMessage(message: Message, minor: number, quote: Quote): Breach[] {
  const { header, content, type } = message;
  const label = type || "a message";
  const found: Omit<Breach, "message">[] = [];
  for (const { kind, text } of message.defects ?? []) {
    const name = DEFECTS[kind];
    if (name) found.push({ name, detail: `${label}: ${text}` });
  }
  for (const part of ["header", "parent_header", "metadata", "content"] as const) {
    const value = message[part];
    if (value === undefined || isObject(value)) continue;
    found.push({ name: "not-a-dict", detail: `${label}: ${part} is ${excerpt(value, 20, quote)}, not a dict` });
  }
  if (isObject(header)) {
    const fields: Fields = { ...HEADER, [minor >= 1 ? "date" : "date?"]: "str" };
    for (const { text } of mismatches(header, { fields }, "header", quote))
      found.push({ name: "header-field", detail: text });
    if (typeof header.date === "string" && !ISO_DATE.test(header.date)) {
      found.push({ name: "header-date", detail: "header.date is not an ISO 8601 timestamp" });
    }
  }
  if (isObject(content) && Object.hasOwn(CONTENTS, type)) found.push(...ofContent(message, content, minor, quote));
  return found.map((breach) => ({ ...breach, message }));
}

function ofContent({ type, channel }: Message, content: JsonObject, minor: number, quote: Quote): Breach[] {
  const [section, usual] = CONTENTS[type] as [string, Fields];
  const found: Breach[] = [];
  let fields = usual;
  // A debug_reply follows the Debug Adapter Protocol, which has no status.
  if (type.endsWith("_reply") && type !== "debug_reply" && channel !== "iopub") {
    const { status } = content;
    const good = type === "is_complete_reply" ? ["complete", "incomplete", "invalid", "unknown"] : ["ok"];
    // Up to version 5.4, the specification has both "abort" and "aborted".
    const valid: unknown[] = [...good, "error", "aborted", ...(minor <= 4 ? ["abort"] : [])];
    if (status === undefined ? minor >= (STATUS_SINCE[type] ?? 0) : !valid.includes(status)) {
      const detail =
        status === undefined ? `${type} has no status` : `${type} has the status ${excerpt(status, 20, quote)}`;
      found.push({ name: "reply-status", detail });
    }
    const isAborted = status === "aborted" || status === "abort";
    if (isAborted) fields = {};
    if (status === "error") fields = ERROR_FIELDS;
    if (type === "execute_reply") {
      fields = { ...fields, [isAborted ? "execution_count?" : "execution_count"]: "int" };
      if (isAborted && content.execution_count === undefined) {
        found.push({ name: "aborted-without-count", detail: "an aborted execute_reply has no execution_count" });
      }
    }
  }
  for (const { isMissing, text } of mismatches(content, { fields }, "content", quote)) {
    found.push({ name: isMissing ? "missing-field" : "field-type", detail: `${type}: ${text}`, section });
  }
  if (type === "execute_result" && isObject(content.data) && get(content.data, "text/plain") === undefined) {
    found.push({ name: "missing-plain-text", detail: "execute_result has no text/plain" });
  }
  if (/^\s*[[{]/.test(getString(content, "data", "application/json") ?? "")) {
    found.push({ name: "json-as-text", detail: `${type}: application/json is serialized a second time, as text` });
  }
  for (const text of bundlesOf(type, content).flatMap(base64Problems)) {
    found.push({ name: "field-type", detail: `${type}: ${quote(text)}`, section: "Display Data" });
  }
  return found;
}

/** The MIME bundles of a message. The `data` of a comm is no bundle. */
function bundlesOf(type: string, content: JsonObject): JsonObject[] {
  if (type.startsWith("comm_")) return [];
  const { payload, user_expressions: expressions } = content;
  const holders = [content, ...[payload].flat(), ...Object.values(isObject(expressions) ? expressions : {})];
  return holders.map((holder) => get(holder, "data")).filter(isObject);
}

function base64Problems(bundle: JsonObject): string[] {
  return Object.entries(bundle).flatMap(([mime, value]) => {
    if (!isBinaryType(mime) || /\+(?:json|xml)$/.test(mime)) return [];
    const why = typeof value === "string" ? whyNotBase64(value) : "it is no text";
    return why ? `${mime} is not base64: ${why}` : [];
  });
}
