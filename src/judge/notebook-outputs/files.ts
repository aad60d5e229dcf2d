// A PDF, a sound or a video in a notebook is compared by its content. The bytes that say when and by which release of a
// program the file was written are left out, since the notebook was saved at another time, and maybe on another machine.
import { inflateSync } from "node:zlib";

/** The program and release that a file names as its writer: in a PDF's metadata, or as FFmpeg and LAME sign their files. */
const WRITER =
  /\/(?:Producer|Creator)\s*(?:\((?:[^\\)]|\\.){0,200}\)|<[\dA-Fa-f]{0,800}>)|Lav[fc]\d+\.\d+\.\d+|LAME\d\.\d+/g;

/** Ogg and Matroska, of which WebM is a kind, put new random numbers into each file. */
const RANDOM_CONTAINERS = ["OggS", "\x1a\x45\xdf\xa3"];

const PDF_BOOKKEEPING = new RegExp(
  [
    String.raw`(?<=/(?:CreationDate|ModDate)\s{0,9})\([^)]{0,60}\)`,
    String.raw`(?<=/ID\s{0,9}\[)\s*(?:(?:<[\dA-Fa-f]*>|\((?:[^\\)]|\\[^]){0,200}\))\s*){1,2}`,
    String.raw`(?<=xmp:(?:CreateDate|ModifyDate|MetadataDate)(?:>|=["']))[\dTZ:.+-]+`,
    `(?<=xmpMM:(?:DocumentID|InstanceID)(?:>|=["']))[\\w:-]+`,
    // The tag of a font's subset is random.
    String.raw`(?<=/)[A-Z]{6}\+`,
    // Offsets and lengths move when a date is written with another time zone, or a stream with another zlib.
    String.raw`\d{10} \d{5} [nf]|(?<=startxref\s{1,9}|/(?:Length|First) )\d+|(?<= obj\s{1,9})\d+(?=\s+endobj)`,
  ].join("|"),
  "g",
);

const MAX_STREAM_BYTES = 64 * 1024 * 1024;

/** The content of a PDF's stream. `head` is the text before the stream, which ends with the stream's dictionary. */
function streamContent(head: string, data: string): string {
  const dictionary = head.slice(Math.max(0, head.lastIndexOf(" obj")));
  if (/\/Type\s*\/XRef/.test(dictionary)) return "";
  try {
    const inflated = inflateSync(Buffer.from(data, "latin1"), { maxOutputLength: MAX_STREAM_BYTES }).toString("latin1");
    // A stream of objects begins with their offsets.
    return /\/Type\s*\/ObjStm/.test(dictionary) ? inflated.replace(/^[\d\s]+/, "") : inflated;
  } catch {
    return data;
  }
}

function pdfContent(file: string): string {
  const parts = file.split(/(?<=>>\s{0,9}stream\r?\n)|(?=endstream)/);
  const unpacked = parts.map((part, at) => {
    const head = parts[at - 1] ?? "";
    return /stream\r?\n$/.test(head.slice(-8)) && !part.startsWith("endstream") ? streamContent(head, part) : part;
  });
  return unpacked.join("").replace(PDF_BOOKKEEPING, "");
}

/** Gives `undefined` for a text that is not base64, which decoding would quietly repair. */
function contentOf(base64: string): string | undefined {
  const bytes = Buffer.from(base64, "base64");
  if (bytes.toString("base64") !== base64.replace(/\s+/g, "")) return undefined;
  const file = bytes.toString("latin1");
  return file.startsWith("%PDF-") ? pdfContent(file) : file;
}

/** The writer without its version numbers. */
const programOf = (writer: string): string => writer.replace(/[\d.]+/g, "");

/**
 * Compares two files in base64. They are `alike` if their bytes cannot tell whether the content has changed: two releases
 * of matplotlib, for example, write the same figure as different PDFs.
 */
export function compareFiles(saved: string, own: string): "same" | "alike" | "different" {
  const [old, now] = [contentOf(saved), contentOf(own)];
  if (old === undefined || now === undefined) return "different";
  if (old === now) return "same";
  if (RANDOM_CONTAINERS.some((magic) => old.startsWith(magic) && now.startsWith(magic))) return "alike";
  const [oldWriter, newWriter] = [old.match(WRITER)?.join() ?? "", now.match(WRITER)?.join() ?? ""];
  return oldWriter !== newWriter && programOf(oldWriter) === programOf(newWriter) ? "alike" : "different";
}
