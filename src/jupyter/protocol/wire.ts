import { isUtf8 } from "node:buffer";
import { createHmac, createSecretKey, type KeyObject, timingSafeEqual } from "node:crypto";
import { canonical, getString, type Json } from "./json.js";
import { JsonError, parseJson } from "./json-parse.js";
import { type Channel, type Defect, type Message, type Outgoing, PARTS } from "./message.js";

const DELIMITER = Buffer.from("<IDS|MSG>");

/** An empty key turns signing off. */
export interface Signer {
  key: string;
  hash: string;
}

/** The last key is cached, since making a key object takes longer than signing a small message. */
let lastKey: { text: string; object: KeyObject } | undefined;

function sign(parts: Buffer[], { key, hash }: Signer): Buffer {
  if (key === "") return Buffer.alloc(0);
  if (lastKey?.text !== key) lastKey = { text: key, object: createSecretKey(key, "utf8") };
  const hmac = createHmac(hash, lastKey.object);
  for (const part of parts) hmac.update(part);
  return Buffer.from(hmac.digest("hex"));
}

/** The four JSON parts as bytes. */
export function encodeParts(message: Outgoing): Buffer[] {
  return PARTS.map((part) => Buffer.from(canonical(message[part])));
}

export const signedFrames = (parts: Buffer[], signer: Signer): Buffer[] => [DELIMITER, sign(parts, signer), ...parts];

export function encodeFrames(message: Outgoing, signer: Signer): Buffer[] {
  return [...signedFrames(encodeParts(message), signer), ...message.buffers];
}

/** The frames before the delimiter, which a kernel sends back to reach the same client. */
export function routeOf(frames: Buffer[]): Buffer[] {
  const end = frames.findIndex((frame) => frame.equals(DELIMITER));
  return frames.slice(0, Math.max(end, 0));
}

/** The JSON parts and the buffers, without the route and the signature. */
export const partsOf = (frames: Buffer[]): Buffer[] => frames.slice(routeOf(frames).length + 2);

export function resigned(parts: Buffer[], signer: Signer): Buffer[] {
  return [...signedFrames(parts.slice(0, PARTS.length), signer), ...parts.slice(PARTS.length)];
}

/** Decoding never fails: whatever is wrong with the frames is listed in the message's `defects`. */
export function decodeFrames(channel: Channel, frames: Buffer[], signer: Signer, maxDepth?: number): Message {
  const start = frames.findIndex((frame) => frame.equals(DELIMITER));
  if (start === -1) {
    const bytes = frames.map(escapeBytes).join("\n");
    const defect: Defect = { kind: "frames", text: "missing frames: no <IDS|MSG> delimiter", raw: ["frames", bytes] };
    return { channel, type: "", parentId: "", buffers: [], size: bytes.length, defects: [defect] };
  }
  const message = decodeParts(channel, frames.slice(start + 2), maxDepth);
  const given = frames[start + 1] ?? Buffer.alloc(0);
  const wanted = sign(frames.slice(start + 2, start + 6), signer);
  if (signer.key !== "" && !(given.length === wanted.length && timingSafeEqual(given, wanted))) {
    addDefect(message, { kind: "signature", text: "bad signature" });
  }
  return message;
}

/**
 * All messages of a step have the same parent header, so they share one parsed copy. That saves a third of the memory
 * of a long output.
 */
let lastParent: { frame: Buffer; value: Json } | undefined;

/** Reads the four JSON parts and the buffers behind them. */
export function decodeParts(channel: Channel, frames: Buffer[], maxDepth?: number): Message {
  const size = frames.reduce((sum, frame) => sum + frame.length, 0);
  const message: Message = { channel, type: "", parentId: "", buffers: frames.slice(PARTS.length), size };
  if (frames.length < PARTS.length) {
    addDefect(message, { kind: "frames", text: `missing frames: no ${PARTS.slice(frames.length).join(", ")}` });
  }
  for (const [index, part] of PARTS.entries()) {
    const frame = frames[index];
    if (frame === undefined) break;
    if (part === "parent_header" && lastParent?.frame.equals(frame)) {
      message[part] = lastParent.value;
      continue;
    }
    if (!isUtf8(frame)) {
      addDefect(message, { kind: "utf8", text: `${part} is not UTF-8`, raw: [part, escapeBytes(frame)] });
      continue;
    }
    try {
      const value = parseJson(frame.toString(), { maxDepth, keepRepeated: true });
      message[part] = value;
      if (part === "parent_header") lastParent = { frame, value };
    } catch (error) {
      if (!(error instanceof JsonError)) throw error;
      const kind = error.kind === "depth" ? "depth" : "json";
      const text = `${part} ${kind === "depth" ? "is too deep" : "is not JSON"}: ${error.message}`;
      addDefect(message, { kind, text, raw: [part, escapeBytes(frame)] });
    }
  }
  message.type = getString(message.header, "msg_type") ?? "";
  message.parentId = getString(message.parent_header, "msg_id") ?? "";
  return message;
}

function addDefect(message: Message, defect: Defect): void {
  message.defects = [...(message.defects ?? []), defect];
}

/** Printable ASCII stays; every other byte, and `%` itself, becomes `%XX`. */
function escapeBytes(bytes: Buffer): string {
  const hex = (char: string): string => char.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0");
  return bytes.toString("latin1").replace(/[^ -$&-~]/g, (char) => `%${hex(char)}`);
}
