import { UsageError } from "../base/errors.js";
import { displayPath, hasEntry, readHead, readText, statOf } from "../base/files.js";
import { NewerFormatError, readTranscript } from "../case/transcript/read.js";
import type { Transcript } from "../case/transcript/types.js";

// Other tools name their files .expected and .output too, so only its content says that a file is ours.

const CONFLICT_MARKER = /^(?:<{7}|\|{7}|={7}|>{7}).*$/gm;
const OPENING = /^\{"golden":\d+,"(?:kernel":\{|steps":\[)/;
const WHOLE_OPENING = '{"golden":1,"kernel":{';
const HEAD_BYTES = 4096;

type FileKind = "absent" | "empty" | "transcript" | "foreign";

export const loadTranscript = (file: string): Transcript => readTranscript(readText(file), displayPath(file));

/**
 * What stands at a path. A file that begins like a transcript counts as a transcript, even if it is cut short or
 * conflicted.
 */
export function kindOf(file: string): FileKind {
  if (!hasEntry(file)) return "absent";
  const stats = statOf(file);
  if (!stats?.isFile()) return "foreign";
  if (stats.size === 0) return "empty";
  const head = headOf(readHead(file, HEAD_BYTES));
  if (OPENING.test(head)) return "transcript";
  if (head.length > '{"golden'.length && WHOLE_OPENING.startsWith(head.replace(/\d+/, "1"))) return "transcript";
  return head.startsWith("{") && readsAsTranscript(file) ? "transcript" : "foreign";
}

/** How a file begins, in any encoding that golden reads, without spaces or merge-conflict markers. */
export function headOf(bytes: Buffer): string {
  const text = bytes.toString("latin1", 0, HEAD_BYTES).replaceAll("\0", "");
  return text
    .replace(/^[\xef\xbb\xbf\xfe\xff]+/, "")
    .replace(CONFLICT_MARKER, "")
    .replace(/\s+/g, "");
}

/** Parses the whole file, to recognize a transcript whose keys a JSON formatter has put in another order. */
function readsAsTranscript(file: string): boolean {
  try {
    loadTranscript(file);
    return true;
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return error instanceof NewerFormatError;
  }
}

/** Throws if something that is not ours stands where golden would write. */
export function refuseForeign(file: string, remedy: string): void {
  if (kindOf(file) !== "foreign") return;
  const stats = statOf(file);
  let what = "is not a transcript";
  if (!stats) what = "is a link whose target is missing";
  else if (stats.isDirectory()) what = "is a folder";
  throw new UsageError(`${displayPath(file)} ${what}, so golden leaves it alone; ${remedy}`);
}
