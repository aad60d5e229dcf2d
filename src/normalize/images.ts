import { escapeRegExp } from "../base/words.js";
import { type Rule, visiting } from "./rule.js";

const PNG_SIGNATURE = "89504e470d0a1a0a";
const METADATA_CHUNKS = new Set(["tEXt", "zTXt", "iTXt", "tIME", "eXIf"]);

// matplotlib: a letter or a collection's number, then ten hex digits of a salted hash. Cairo: a counter per process.
const GENERATED_ID = /\bid=["']((?:[a-z]|image|Im_image|C[0-9a-f]+_[0-9a-f]+_)[0-9a-f]{10}|surface\d+)["']/g;

/** Removes PNG metadata, and an SVG's date and generated ids. */
export const images: Rule = () =>
  visiting({
    text: (text) => (text.includes("<svg") ? cleanSvg(text) : text),
    binary: (base64, mime) => (mime === "image/png" ? cleanPng(base64) : base64),
  });

/** What is not a whole PNG stays as it is. */
function cleanPng(base64: string): string {
  const bytes = Buffer.from(base64, "base64");
  const isClean = bytes.toString("base64") === base64.replace(/\s+/g, "");
  if (!isClean || bytes.subarray(0, 8).toString("hex") !== PNG_SIGNATURE) return base64;
  const kept = [bytes.subarray(0, 8)];
  let at = 8;
  while (at + 12 <= bytes.length) {
    const end = at + 12 + bytes.readUInt32BE(at);
    if (!METADATA_CHUNKS.has(bytes.toString("latin1", at + 4, at + 8))) kept.push(bytes.subarray(at, end));
    at = end;
  }
  return at === bytes.length ? Buffer.concat(kept).toString("base64") : base64;
}

/** The placeholders have no angle brackets, so that the picture stays valid XML. */
function cleanSvg(svg: string): string {
  const undated = svg.replace(/<dc:date>[^<]*<\/dc:date>/g, "<dc:date/>");
  const ids = [...new Set([...svg.matchAll(GENERATED_ID)].map((match) => match[1] as string))];
  if (ids.length === 0) return undated;
  const names = new Map(ids.map((id, index) => [id, `svg-id-${index + 1}`]));
  const uses = new RegExp(`(?<=id=["']|#)(?:${ids.map(escapeRegExp).join("|")})\\b`, "g");
  return undated.replace(uses, (id) => names.get(id) as string);
}
