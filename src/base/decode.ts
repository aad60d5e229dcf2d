import { isUtf8 } from "node:buffer";
import { UsageError } from "./errors.js";

/** Text as editors save it (UTF-8 or UTF-16, any line ends), with LF line ends and no byte-order mark. */
export function decodeText(bytes: Buffer, name: string): string {
  return decodeExactly(bytes, name)
    .text.replace(/^\ufeff+/, "")
    .replace(/\r\n?/g, "\n");
}

/** The text with its byte-order mark and line ends, and the way back to bytes in the same encoding. */
export function decodeExactly(bytes: Buffer, name: string): { text: string; encode(text: string): Buffer } {
  const encoding = detectEncoding(bytes, name);
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    if (encoding !== "utf-8") throw new UsageError(`${name}: not valid UTF-16; it may be cut short. Save it as UTF-8.`);
    const lines = bytes.toString("latin1").split("\n");
    const line = lines.findIndex((candidate) => !isUtf8(Buffer.from(candidate, "latin1"))) + 1;
    throw new UsageError(
      `${name}:${line}: not UTF-8; it looks like a legacy code page such as Windows-1252. Save it as UTF-8.`,
    );
  }
  const encode = (edited: string): Buffer => {
    const encoded = Buffer.from(edited, encoding === "utf-8" ? "utf8" : "utf16le");
    return encoding === "utf-16be" ? encoded.swap16() : encoded;
  };
  return { text, encode };
}

function detectEncoding(bytes: Buffer, name: string): string {
  const head = bytes.subarray(0, 4).toString("hex");
  if (head === "fffe0000" || head === "0000feff") {
    throw new UsageError(`${name}: this is UTF-32, which golden does not read. Save it as UTF-8.`);
  }
  if (head.startsWith("fffe")) return "utf-16le";
  if (head.startsWith("feff")) return "utf-16be";
  // With no mark, UTF-16 shows in the zero byte beside each ASCII character.
  const sample = bytes.subarray(0, 512);
  const zeros = (parity: number): number => sample.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.max(even, odd) * 8 <= sample.length) return "utf-8";
  if (Math.min(even, odd) * 4 > Math.max(even, odd)) {
    throw new UsageError(`${name}: this is binary or UTF-32, not text that golden reads. Save it as UTF-8.`);
  }
  return odd > even ? "utf-16le" : "utf-16be";
}
