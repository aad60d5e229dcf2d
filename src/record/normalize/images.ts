import { escapeRegExp } from "../../base/words.js";
import { pdfCleaner } from "./pdf.js";
import { type Rule, visiting } from "./rule.js";

const PNG_SIGNATURE = "89504e470d0a1a0a";
const METADATA_CHUNKS = new Set(["tEXt", "zTXt", "iTXt", "tIME", "eXIf"]);

// matplotlib: a letter or a collection's number, then ten hex digits of a salted hash. Cairo: a counter per process.
const GENERATED_ID = /\bid=["']((?:[a-z]|image|Im_image|C[0-9a-f]+_[0-9a-f]+_)[0-9a-f]{10}|surface\d+)["']/g;

/** Gives a file without its metadata, or `undefined` for a damaged file, which then stays as it is. */
type Cleaner = (bytes: Buffer) => Buffer | undefined;

/** Removes an SVG's date and generated ids, and the metadata of the MIME types that have a cleaner. */
export function imagesRule(cleaners: Record<string, Cleaner>): Rule {
  const binary = (base64: string, mime: string): string => {
    const clean = Object.hasOwn(cleaners, mime) ? cleaners[mime] : undefined;
    if (!clean) return base64;
    const bytes = Buffer.from(base64, "base64");
    const isBase64 = bytes.toString("base64") === base64.replace(/\s+/g, "");
    return (isBase64 && clean(bytes)?.toString("base64")) || base64;
  };
  return () => visiting({ text: (text) => (text.includes("<svg") ? cleanSvg(text) : text), binary });
}

export const images = imagesRule({ "image/png": cleanPng, "application/pdf": pdfCleaner(" ?") });

/** ReportLab breaks the line after a PDF's `/ID`. */
export const imagesWithAnySpacing = imagesRule({
  "image/png": cleanPng,
  "application/pdf": pdfCleaner(String.raw`\s*`),
});

export function cleanPng(bytes: Buffer): Buffer | undefined {
  if (bytes.subarray(0, 8).toString("hex") !== PNG_SIGNATURE) return undefined;
  const kept = [bytes.subarray(0, 8)];
  let at = 8;
  while (at + 12 <= bytes.length) {
    const end = at + 12 + bytes.readUInt32BE(at);
    if (!METADATA_CHUNKS.has(bytes.toString("latin1", at + 4, at + 8))) kept.push(bytes.subarray(at, end));
    at = end;
  }
  return at === bytes.length ? Buffer.concat(kept) : undefined;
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
