import { canonical, get, getString } from "../../protocol/json.js";
import { JsonError, parseJson } from "../../protocol/json-parse.js";
import { type Channel, type Message, type Outgoing, PARTS } from "../../protocol/message.js";
import { decodeParts, encodeParts } from "../../protocol/wire.js";

/** With this subprotocol the server passes a kernel's bytes on untouched. Gateways speak only the older JSON form. */
export const V1 = "v1.kernel.websocket.jupyter.org";

const CHANNELS = ["shell", "iopub", "stdin", "control"];

/** The offset of each piece, and of the end, behind a head of `start` bytes. */
function offsetsOf(pieces: Buffer[], start: number): number[] {
  const offsets = [start];
  for (const piece of pieces) offsets.push((offsets.at(-1) as number) + piece.length);
  return offsets;
}

export function encodeWs(channel: Channel, message: Outgoing, isV1: boolean): Buffer | string {
  if (isV1) {
    const pieces = [Buffer.from(channel), ...encodeParts(message), ...message.buffers];
    const head = Buffer.alloc(8 * (pieces.length + 2));
    for (const [at, value] of [pieces.length + 1, ...offsetsOf(pieces, head.length)].entries())
      head.writeBigUInt64LE(BigInt(value), 8 * at);
    return Buffer.concat([head, ...pieces]);
  }
  const { buffers, ...parts } = message;
  const text = canonical({ ...parts, channel });
  if (buffers.length === 0) return text;
  const pieces = [Buffer.from(text), ...buffers];
  const head = Buffer.alloc(4 * (pieces.length + 1));
  for (const [at, value] of [pieces.length, ...offsetsOf(pieces, head.length).slice(0, -1)].entries())
    head.writeUInt32BE(value, 4 * at);
  return Buffer.concat([head, ...pieces]);
}

/** `undefined` if the data is not a kernel's message at all. */
export function decodeWs(data: Buffer, isBinary: boolean, isV1: boolean, maxDepth: number): Message | undefined {
  const cut = (offsets: number[]): Buffer[] => offsets.map((offset, at) => data.subarray(offset, offsets[at + 1]));
  const table = (width: number, read: (at: number) => number): number[] =>
    Array.from({ length: Math.min(read(0), data.length) }, (_, at) => read(width * (at + 1)));
  const decode = (channel: string | undefined, frames: Buffer[]): Message | undefined =>
    CHANNELS.includes(channel ?? "") ? decodeParts(channel as Channel, frames, maxDepth) : undefined;
  try {
    if (isV1 && isBinary) {
      const [channel, ...frames] = cut(table(8, (at) => Number(data.readBigUInt64LE(at)))).slice(0, -1);
      return decode(channel?.toString(), frames);
    }
    const [text, ...buffers] = isBinary ? cut(table(4, (at) => data.readUInt32BE(at))) : [data];
    const whole = parseJson(String(text), { keepRepeated: true });
    return decode(getString(whole, "channel"), [
      ...PARTS.map((part) => Buffer.from(canonical(get(whole, part)))),
      ...buffers,
    ]);
  } catch (error) {
    if (error instanceof JsonError || error instanceof RangeError) return undefined;
    throw error;
  }
}
